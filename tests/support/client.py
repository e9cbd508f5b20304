"""Talking to a dashboard as its pages do, without a browser."""

import http.client
import json
import uuid


class Client:
    def __init__(self, port):
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
        self._revision = 0

    def post(self, path, body):
        """The status and the bytes of the answer. `body` is JSON, or its text."""
        text = body if isinstance(body, str) else json.dumps(body)
        self._connection.request("POST", path, text.encode(), {"Content-Type": "application/json"})
        response = self._connection.getresponse()
        return response.status, response.read()

    def pick(self, session_id, trace, time_s, author="someone"):
        """None once the pick is acknowledged, or else the server's message."""
        change = {"trace": trace, "phase": "P", "pick": {"trace": trace, "phase": "P", "time_s": time_s}}
        edit = {"id": uuid.uuid4().hex, "set": "main", "author": author, "changes": [change]}
        _, content = self.post(
            "/pick/sync", {"session": session_id, "since": self._revision, "edits": [edit]}
        )
        answer = json.loads(content)
        self._revision = answer.get("revision", self._revision)
        return answer.get("error") or next(iter(answer["refused"]), None)

    def close(self):
        self._connection.close()
