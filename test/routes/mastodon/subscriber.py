# Run by push.slow.js. It subscribes, and decrypts the push that it is then given.
import json
import sys
from base64 import b64decode
from types import ModuleType

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.hkdf import HKDF


def decrypt(data, salt, private_key, dh, auth_secret, **_):
    def derive(secret, salt, name, context, length):
        info = b"Content-Encoding: " + name + b"\0" + context
        return HKDF(hashes.SHA256(), length, salt, info).derive(secret)

    theirs = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), dh)
    ours = private_key.public_key().public_bytes(
        serialization.Encoding.X962, serialization.PublicFormat.UncompressedPoint
    )
    secret = derive(private_key.exchange(ec.ECDH(), theirs), auth_secret, b"auth", b"", 32)
    context = b"P-256\0\0A" + ours + b"\0A" + dh
    cipher = AESGCM(derive(secret, salt, b"aesgcm", context, 16))
    padded = cipher.decrypt(derive(secret, salt, b"nonce", context, 12), data, None)
    return padded[2 + int.from_bytes(padded[:2], "big") :]


# Mastodon.py leaves the cipher to a module that neither Debian nor conda-forge has.
sys.modules["http_ece"] = ModuleType("http_ece")
sys.modules["http_ece"].decrypt = decrypt

from mastodon import Mastodon

url, token, endpoint = sys.argv[1:]
api = Mastodon(access_token=token, api_base_url=url)
private, public = api.push_subscription_generate_keys()
api.push_subscription_set(endpoint, public, follow_events=True)
api.push_subscription_update(mention_events=True)
alerts = [name for name, is_on in api.push_subscription().alerts.items() if is_on]
print(json.dumps(alerts), flush=True)

push = json.loads(input())
message = api.push_subscription_decrypt_push(
    b64decode(push["body"]), private, push["encryption"], push["crypto-key"]
)
api.push_subscription_delete()
print(json.dumps({**message, "type": api.notifications(message.notification_id).type}))
