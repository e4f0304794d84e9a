"""Every setting. Each is also an environment variable, as ``NEARFIELD_MAX_POINTS``."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

Queue = Literal["quick", "long"]
QUEUES: tuple[Queue, ...] = ("quick", "long")
MIB, GIB = 2**20, 2**30


def _data_home() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "nearfield"


class Settings(BaseSettings):
    """``docs/operations.md`` explains them."""

    model_config = SettingsConfigDict(
        env_prefix="NEARFIELD_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    published_on: str | None = None
    api_key: SecretStr | None = Field(None, min_length=8)
    allow_unauthenticated: bool = False
    allowed_hosts: Annotated[list[str], NoDecode] = []
    root_path: str = Field("", pattern=r"^(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*$")

    redis_url: str | None = Field(None, repr=False, pattern=r"^(redis|rediss|unix)://")
    data_dir: Path = Field(default_factory=_data_home)
    store_dir: Path | None = None
    fsync: Literal["always", "everysec"] = "always"
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    quick_workers: PositiveInt = 1
    long_workers: PositiveInt = 1
    threads: PositiveInt | None = None
    quick_seconds: PositiveFloat = 1.0
    stop_grace_s: float = Field(5.0, ge=0)
    lease_s: float = Field(10.0, ge=2)

    result_ttl_s: PositiveFloat = 7 * 86_400
    time_limit_s: PositiveFloat = 3600
    max_body_bytes: PositiveInt = 32 * MIB
    max_nesting: PositiveInt = 32
    max_upload_bytes: PositiveInt = 128 * MIB
    max_unpacked_bytes: PositiveInt = 512 * MIB
    max_scan_samples: PositiveInt = 8_000_000
    max_points: PositiveInt = 20_000_000
    max_work_s: PositiveFloat = 1800
    max_memory_bytes: PositiveInt = 4 * GIB
    max_queue_depth: PositiveInt = 1000
    max_store_bytes: PositiveInt = 4 * GIB
    room_wait_s: float = Field(300, ge=0)
    chore_time_limit_s: PositiveFloat = 120

    @field_validator("allowed_hosts", mode="before")
    @classmethod
    def _comma_separated(cls, value: Any) -> Any:
        if isinstance(value, str):
            return [name.strip().lower() for name in value.split(",") if name.strip()]
        return value

    @field_validator("root_path", mode="before")
    @classmethod
    def _without_last_slash(cls, value: Any) -> Any:
        return value.rstrip("/") if isinstance(value, str) else value

    @property
    def exposed_on(self) -> str:
        """The address that clients reach. In a container it is not the one listened on."""
        return self.published_on or self.host

    def workers(self, queue: Queue) -> int:
        return self.quick_workers if queue == "quick" else self.long_workers

    def environment(self) -> dict[str, str]:
        """The variables that give another process these settings."""

        def text(value: Any) -> str:
            if isinstance(value, SecretStr):
                return value.get_secret_value()
            return ",".join(value) if isinstance(value, list) else str(value)

        return {
            f"NEARFIELD_{name.upper()}": text(value) for name, value in self if value is not None
        }
