"""Authenticated encryption of a stream of any length.

A header, then the content in chunks under AES-256-GCM with a key from scrypt. Each chunk's nonce
holds its position and whether it is the last (STREAM: Hoang, Reyhanitabar, Rogaway and Vizár
2015), so a file that is cut short, extended or reordered fails like one that is altered.
"""

import hashlib
import secrets
import struct
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import count
from typing import BinaryIO

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from instruments.errors import InputError

MAGIC = b"FAST-STUDY-BACKUP\n"
FORMAT = 1
# Format 1: magic, format, salt, a value that tells the right passphrase, and a checksum of these.
_HEADER = struct.Struct(f">{len(MAGIC)}sH16s16s")
_CHECKSUM_BYTES = 8
CHUNK_BYTES = 1 << 20
_TAG_BYTES = 16

DAMAGED = "is damaged or incomplete. Use another copy of the backup."


def _keys(passphrase: str, salt: bytes) -> tuple[AESGCM, bytes]:
    # Keyboards differ in how they compose an accented letter.
    secret = unicodedata.normalize("NFC", passphrase).encode(errors="surrogateescape")
    derived = Scrypt(salt=salt, length=48, n=2**17, r=8, p=1).derive(secret)
    return AESGCM(derived[:32]), derived[32:]


def _nonce(position: int, *, last: bool) -> bytes:
    return position.to_bytes(11) + bytes([last])


def _checksum(header: bytes) -> bytes:
    return hashlib.sha256(header).digest()[:_CHECKSUM_BYTES]


def seal(pieces: Iterable[bytes], passphrase: str, file: BinaryIO) -> None:
    salt = secrets.token_bytes(16)
    cipher, proof = _keys(passphrase, salt)
    header = _HEADER.pack(MAGIC, FORMAT, salt, proof)
    file.write(header + _checksum(header))
    positions, held = count(), bytearray()
    for piece in pieces:
        held += piece
        while len(held) >= CHUNK_BYTES:
            nonce = _nonce(next(positions), last=False)
            file.write(cipher.encrypt(nonce, bytes(held[:CHUNK_BYTES]), header))
            del held[:CHUNK_BYTES]
    # The last chunk, and only the last, is short.
    file.write(cipher.encrypt(_nonce(next(positions), last=True), bytes(held), header))


class Sealed:
    """An open backup whose passphrase is right. Each pass over it yields authentic content."""

    def __init__(self, file: BinaryIO, passphrase: str, place: str) -> None:
        self.file, self.place = file, place
        self.header = file.read(_HEADER.size)
        if not self.header.startswith(MAGIC):
            raise InputError("is not a FAST Study backup.", place=place)
        if file.read(_CHECKSUM_BYTES) != _checksum(self.header):
            raise InputError(DAMAGED, place=place)
        _, version, salt, proof = _HEADER.unpack(self.header)
        if version != FORMAT:
            raise InputError("was made by a newer release. Upgrade, then restore.", place=place)
        self.cipher, expected = _keys(passphrase, salt)
        if not secrets.compare_digest(proof, expected):
            raise InputError("the passphrase is wrong.", place=place)

    def check(self) -> None:
        for _ in self:
            pass

    def __iter__(self) -> Iterator[bytes]:
        self.file.seek(_HEADER.size + _CHECKSUM_BYTES)
        for position in count():
            chunk = self.file.read(CHUNK_BYTES + _TAG_BYTES)
            last = len(chunk) < CHUNK_BYTES + _TAG_BYTES
            try:
                yield self.cipher.decrypt(_nonce(position, last=last), chunk, self.header)
            except InvalidTag:
                raise InputError(DAMAGED, place=self.place) from None
            if last:
                return
