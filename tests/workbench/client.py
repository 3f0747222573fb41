"""A workbench of the test's own, on a free loopback port, and what its page would ask of it."""

import csv
import json
import sqlite3
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from threading import Thread
from urllib.parse import quote, urlsplit

import docx

from sedd._serve.desk import Desk
from sedd._serve.server import Server

# Either of two columns could be the result.
UNCLEAR = """Sample ID,Method,Analyte,CAS,First,Second,Units
MW-1,8260D,Benzene,71-43-2,7.7,2.5,ug/L
MW-1,8260D,Toluene,108-88-3,0.2,0.8,ug/L
MW-2,8260D,Benzene,71-43-2,9.9,14,ug/L
MW-2,8260D,Toluene,108-88-3,6.4,3.1,ug/L
"""


class Failed(Exception):
    pass


class Client:
    def __init__(self, link):
        self.link, self.address = link, urlsplit(link)

    def request(self, method, path, body=None, **headers):
        """A path that starts with / is sent without the key."""
        with closing(HTTPConnection(self.address.netloc, timeout=60)) as connection:
            connection.request(
                method, path if path.startswith("/") else self.address.path + path, body, headers
            )
            response = connection.getresponse()
            return response.status, response.read(), response.headers

    def api(self, path, body=None, method=None):
        sent = body if body is None or isinstance(body, bytes) else json.dumps(body)
        status, answer, _ = self.request(
            method or ("GET" if body is None else "POST"), f"api/{quote(path)}", sent
        )
        if status != 200:
            raise Failed(f"{status}: {json.loads(answer)['error']}")
        return json.loads(answer)

    def drop(self, files):
        """Each file's name and content. Gives what became of the last deliverable among them."""
        files = {name: data.encode() if isinstance(data, str) else data for name, data in files.items()}
        id = self.api(
            "uploads", {"files": [{"name": name, "size": len(data)} for name, data in files.items()]}
        )["id"]
        for place, data in enumerate(files.values()):
            self.api(f"uploads/{id}/{place}", data, "PUT")
        self.api(f"uploads/{id}", {})
        return self.arrived()

    def arrived(self):
        until(lambda: not any(each["step"] for each in self.api("queue")["arrivals"]))
        return self.api("queue")["arrivals"][-1]

    def states(self):
        return {row["name"]: row["state"] for row in self.api("queue")["rows"]}

    def open(self, name):
        return Tab(self, name)


class Tab:
    def __init__(self, client, name):
        self.client, self.name = client, name
        self.now = self.ask("")

    def ask(self, path, body=None):
        return self.client.api(f"reviews/{self.name}{path}", body)

    def effect(self, kind, **change):
        return self.ask("/effect", {"kind": kind, "version": self.now["version"], **change})["effect"]

    def save(self, kind, who="A. Reviewer", **change):
        self.now = self.ask("/changes", {"kind": kind, "who": who, "version": self.now["version"], **change})
        return self.now

    def undo(self):
        return self.save("undo", change=self.now["undoable"])

    def rows(self, **query):
        return self.ask("/results", query)["rows"]

    def qualifiers(self):
        return {(row["sample"], row["analyte"]): row["qualifier"] for row in self.rows()}

    def decide(self, text, qualifier, why="Seen in the raw data", **more):
        ids = self.ask("/results", {"text": text, "only_ids": True})["ids"]
        return self.save("results", results=ids, qualifier=qualifier, why=why, **more)

    def question(self, **equal):
        (found,) = [each for each in self.ask("/questions")["questions"] if equal.items() <= each.items()]
        return found


@contextmanager
def serving(folder, **options):
    """The reports are written by the time that the block has ended."""
    server = Server(Desk(folder, **options), 0)
    (thread := Thread(target=server.run)).start()
    try:
        yield Client(server.link)
    finally:
        server.stop()
        thread.join()


def until(holds, seconds=60):
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.05)


def results_csv(folder):
    with (folder / "results.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def selected(database, sql):
    with closing(sqlite3.connect(database)) as connection:
        return connection.execute(sql).fetchall()


def memo_text(path):
    return "\n".join(each.text for each in docx.Document(path).element.xpath("//w:p"))


def memo_table(path, *heads):
    """The rows of the table whose headings start with these."""
    for table in docx.Document(path).element.xpath("//w:tbl"):
        first, *rows = ([cell.p_lst[0].text for cell in row.tc_lst] for row in table.tr_lst)
        if tuple(first[: len(heads)]) == heads:
            return rows
    return []
