# Run by clients.test.js, which reads the address to log in at and answers with a code.
import json
import sys

from mastodon import Mastodon

url, picture = sys.argv[1:]
client_id, client_secret = Mastodon.create_app("Mastodon.py", api_base_url=url)
api = Mastodon(client_id, client_secret, api_base_url=url)
print(api.auth_request_url())
api.log_in(code=input())

paged = []
page = api.timeline_home(limit=2)
while page:
    paged += [str(status.id) for status in page]
    page = api.fetch_next(page)

api.status_post("A picture", media_ids=[api.media_post(picture, description="Two tones")])
api.status_post("A reply", in_reply_to_id=paged[0], idempotency_key="reply")
api.status_favourite(paged[0])
notifications = [[it.type, str(it.status.id)] for it in api.notifications()]
version = [api.mastodon_major, api.mastodon_minor, api.mastodon_patch]
print(json.dumps({"paged": paged, "notifications": notifications, "version": version}))
