"""Has pydantic parse the records that seed makes of the schemas that pydantic exports. The argument is seed's path."""

import enum
import ipaddress
import json
import subprocess
import sys
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, Literal
from uuid import UUID
from zoneinfo import ZoneInfo

import pydantic as p
from pydantic import BaseModel, Field

COUNT = 40


class Role(enum.StrEnum):
    ADMIN = "admin"
    GUEST = "guest"


class Cat(BaseModel):
    kind: Literal["cat"]
    lives: int = Field(ge=1, le=9)


class Dog(BaseModel):
    kind: Literal["dog"]
    loudness: p.PositiveFloat


class Numbers(BaseModel):
    count: int
    step: int = Field(multiple_of=5)
    share: float = Field(gt=0, lt=1)
    debt: p.NegativeInt
    amount: Decimal
    price: Decimal = Field(gt=0, max_digits=12, decimal_places=2)
    discount: Annotated[Decimal, Field(ge=0, le=Decimal("0.5"))] | None
    tips: list[Annotated[Decimal, Field(ge=100, le=200, multiple_of=Decimal("0.25"))]]
    ratio: Fraction
    size: p.ByteSize


class Times(BaseModel):
    born_on: date | None = None
    seen_at: datetime
    sent_at: p.AwareDatetime
    opens_at: time
    timeout: timedelta
    zone: ZoneInfo


class Addresses(BaseModel):
    email: p.EmailStr
    sender: p.NameEmail
    site: p.HttpUrl
    link: p.AnyUrl
    v4: ipaddress.IPv4Address
    v6: ipaddress.IPv6Address
    either: p.IPvAnyAddress
    networks: tuple[ipaddress.IPv4Network, ipaddress.IPv6Network, p.IPvAnyNetwork]
    interfaces: tuple[ipaddress.IPv4Interface, ipaddress.IPv6Interface, p.IPvAnyInterface]
    file: Path


class Texts(BaseModel):
    id: UUID
    v1: p.UUID1
    v4: p.UUID4
    others: tuple[p.UUID3, p.UUID4, p.UUID5, p.UUID6, p.UUID7, p.UUID8]
    name: str = Field(min_length=2, max_length=30)
    sku: str = Field(pattern=r"^[A-Z]{3}-\d{4}$", alias="SKU")
    secret: p.SecretStr
    blob: bytes
    encoded: p.Base64Bytes
    encoded_text: p.Base64Str
    token: p.Base64UrlStr
    settings: p.Json[dict[str, int]]
    anything: p.Json[Any]


class Shapes(BaseModel):
    model_config = p.ConfigDict(extra="forbid")

    role: Role = Role.GUEST
    tags: set[str]
    position: tuple[float, int]
    scores: list[int] = Field(min_length=1, max_length=4)
    extras: dict[str, Any]
    by_role: dict[Role, int]
    by_id: dict[UUID, bool]
    label: int | str
    pet: Cat | Dog = Field(discriminator="kind")
    friends: list["Shapes"] = []


def rejections(model: type[BaseModel], mode: str) -> list[str]:
    Path("model.json").write_text(json.dumps(model.model_json_schema()), encoding="utf-8")
    flags = ["--schema", "model.json", "--table", model.__name__, "--mode", mode, "--count", str(COUNT), "--strict"]
    records = json.loads(subprocess.run([sys.argv[1], "generate", *flags], stdout=subprocess.PIPE, check=True).stdout)
    assert len(records) == COUNT
    found = []
    for record in records:
        try:
            model.model_validate_json(json.dumps(record))
        except p.ValidationError as error:
            found += [f"{mode} {model.__name__} {it['loc']}: {it['msg']}: {it['input']!r:.80}" for it in error.errors()]
    return found


MODELS: list[type[BaseModel]] = [Numbers, Times, Addresses, Texts, Shapes]
rejected = [line for model in MODELS for mode in ("valid", "boundary") for line in rejections(model, mode)]
print(*rejected, f"{len(rejected)} rejected", sep="\n")
sys.exit(bool(rejected))
