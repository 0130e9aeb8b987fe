"""The question dialogue. The client holds the answers, which are its whole state."""

from __future__ import annotations

from typing import Any, Literal

from fastapi import APIRouter, Response
from pydantic import Field

from partlib.dialogue import Dialogue, find_topic, find_topics
from partlib.fdl.saving import reopen
from partlib.service import limits
from partlib.service.api.common import FILE, Answer, Awaited, Body, Here, Value, file_answer
from partlib.service.api.results import Pricing, Result
from partlib.service.api.sheets import Sheet, created
from partlib.service.deadline import limited
from partlib.service.faults import RefusalError
from partlib.service.notices import gathering
from partlib.service.papers import DIALOGUE_FILES

router = APIRouter(tags=["dialogue"])
Language = Literal["en", "ja"]
Reply = bool | int | float | str


class Topic(Answer):
    name: str
    title: str


class Topics(Answer):
    topics: list[Topic]
    warnings: list[str] = Field(description="Of the trees of your own that are left out.")


class Answers(Body):
    topic: str
    language: Language = "en"
    answers: dict[str, Reply] = Field({})


class Move(Answers):
    reply: Reply | None = Field(None, description="To the open question; blank takes its default.")
    change: str | None = Field(None, description="The id of an earlier question, to open again.")


class Conclude(Answers, Pricing):
    def job(self) -> dict[str, Any]:
        options = self.model_dump(include=set(Pricing.model_fields))
        return self.model_dump(exclude=set(options)) | {"options": options}


class Option(Answer):
    value: str
    text: str


class Asked(Answer):
    id: str
    number: int
    type: str
    text: str
    unit: str | None
    default: str | None
    options: list[Option]
    fault: str | None


class Answered(Answer):
    id: str
    number: int
    text: str
    answer: str


class Stage(Answer):
    question: Asked | None
    history: list[Answered]
    answers: dict[str, Reply]


class Shown(Answer):
    slot: str
    text: str
    value: Value
    unit: str | None


class Outcome(Result):
    summary: list[Shown]
    cautions: list[str]
    files: list[str]


@router.get("/topics", response_model=Topics)
def topics(site: Here, language: Language = "en") -> Any:
    """What can be designed by answering questions."""
    with gathering() as notices:
        found = find_topics(site.repo).values()
    listed = [{"name": topic.name, "title": topic.title(language)} for topic in found]
    return {"topics": listed, "warnings": notices}


@router.post("/ask", response_model=Stage)
def ask(site: Here, body: Move) -> Any:
    """The open question, after a reply or a step back. It is null once all are answered."""

    def move() -> dict[str, Any]:
        asked = Dialogue(find_topic(body.topic, site.repo), site.repo, body.language, body.answers)
        if body.change is not None:
            asked.change(body.change)
        if body.reply is not None:
            asked.answer(body.reply)
        return {"question": asked.question, "history": asked.history, "answers": asked.answers}

    with gathering():
        return limited(limits.ANSWER_SECONDS, move)


@router.post("/ask/result", response_model=Outcome, response_model_exclude_unset=True)
def outcome(site: Here, body: Conclude, ticket: Awaited) -> Any:
    """The design that the answers describe, as `partlib ask --json` prints it."""
    return site.search("outcome", ticket, **body.job())


@router.post("/ask/design", response_model=Sheet, status_code=201)
def keep_outcome(site: Here, body: Conclude, ticket: Awaited) -> Any:
    """Save the design that the answers describe in the workspace, to go on with it in the sheet."""
    data = site.search("outcome_file", ticket, name="saved.design", **body.job())
    path = site.workspace.root / "saved.design"
    with gathering():
        design = limited(limits.ANSWER_SECONDS, lambda: reopen(data.decode(), path, site.repo))
    return created(site, design)


@router.post("/ask/files/{file}", **FILE)
def outcome_file(site: Here, file: str, body: Conclude, ticket: Awaited) -> Response:
    """One of the `files` that the result lists."""
    if file not in DIALOGUE_FILES:
        raise RefusalError(404, "there is no such file", f"Ask for {', '.join(DIALOGUE_FILES)}.")
    data = site.search("outcome_file", ticket, name=file, **body.job())
    return file_answer(f"{body.topic}-{file}", data)
