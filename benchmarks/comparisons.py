"""Every comparison with a peer, as a line of a table."""

from benchmarks import coils, commands, fields, reconstruction, serving, sweeps, synthesis

ROWS = {
    row.name: row
    for part in (commands, synthesis, fields, coils, reconstruction, serving, sweeps)
    for row in part.ROWS
}


def comparison_line(name: str) -> str:
    row = ROWS[name]
    found = row.run()
    ratio, ours, peer = found.peer.seconds / found.ours.seconds, found.ours, found.peer
    if row.target < 1:
        result, target = f"{1 / ratio:.2f} × its time", f"≤ {1 / row.target:.3g}"
    else:
        result, target = f"{ratio:.3g} × faster", f"≥ {row.target:g}"
    return (
        f"| {row.work} | {row.peer} | {1e3 * ours.seconds:.4g} / {1e3 * peer.seconds:.6g} | "
        f"{result} "
        f"| {target}{'' if ratio >= row.target else ', missed'} "
        f"| {ours.peak_bytes / 1e6:.0f} / {peer.peak_bytes / 1e6:.0f} | {found.agreement} |"
    )
