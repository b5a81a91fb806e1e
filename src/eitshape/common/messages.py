"""What a user is told beside a result."""

from dataclasses import dataclass, field


@dataclass
class Messages:
    """What was concluded about the data, and what is wrong with them."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def extend(self, other: "Messages") -> None:
        self.notes += other.notes
        self.warnings += other.warnings
