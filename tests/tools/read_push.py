"""Reads one Web Push as a push service and a browser would, with libraries that hailer shares nothing with.

read_push.py PRIVATE_KEY AUTH_SECRET AUTHORIZATION_HEADER < body     (the keys in hex)
"""

import base64
import json
import sys

import http_ece  # type: ignore[import-untyped]
from cryptography.hazmat.primitives.asymmetric import ec, utils
from cryptography.hazmat.primitives.hashes import SHA256


def decode(text: str) -> bytes:
    return base64.urlsafe_b64decode(text + "=" * (-len(text) % 4))


def verified_claims(header: str) -> dict[str, object]:
    fields = dict(field.split("=") for field in header.removeprefix("vapid ").split(", "))
    signed, signature = fields["t"].rsplit(".", 1)
    r, s = (int.from_bytes(half, "big") for half in (decode(signature)[:32], decode(signature)[32:]))
    key = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), decode(fields["k"]))
    key.verify(utils.encode_dss_signature(r, s), signed.encode(), ec.ECDSA(SHA256()))
    return {**json.loads(decode(signed.split(".")[1])), "key": fields["k"]}


def main() -> None:
    private_key, auth_secret, header = sys.argv[1:]
    key = ec.derive_private_key(int(private_key, 16), ec.SECP256R1())
    plain = http_ece.decrypt(sys.stdin.buffer.read(), private_key=key, auth_secret=bytes.fromhex(auth_secret))
    print(json.dumps({"claims": verified_claims(header), "push": json.loads(plain)}))


main()
