"""The kinds that compute one case. A new kind is one folder with a ``KIND``, and one line here."""

from worker.contract.registry import Kinds

SINGLE_KINDS = Kinds(
    {
        "loop-field": "worker.kinds.loop_field",
        "pws": "worker.kinds.pws",
        "ring-array": "worker.kinds.ring_array",
        "etc-synthesis": "worker.kinds.etc_synthesis",
        "rfid-coverage": "worker.kinds.rfid_coverage",
        "rfid-design": "worker.kinds.rfid_design",
    }
)
