"""Long work that a caller can follow, interrupt and continue."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from typing import Any, NamedTuple

from archcli.errors import InputError
from archcli.studies.journal import Journal, claimed
from archcli.studies.workers import Progress, Workers, ordered_map


class Work(NamedTuple):
    description: str
    task: Callable[[Any], Any]  # its results hold only what JSON can, and NaN
    inputs: Sequence[Any]
    identity: Callable[[], Iterable[Any]]  # all that the outcome depends on, for its `fingerprint`


class Monitor:
    """With a `journal`, each result is logged there, and `resume` takes up those of an earlier run."""

    def __init__(self, progress: Progress | None = None, journal: str | None = None, resume: bool = False):
        self.progress, self.journal, self.resume = progress, journal, resume
        self.can_resume = False  # whether the journal holds results of this run
        self._fingerprint = ""

    def watching(self, description: str) -> AbstractContextManager[Progress | None]:
        return nullcontext(self.progress)

    def show(self, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Rows of the CSV that are now final."""

    def tell(self, note: str) -> None:
        """Something about the run itself, which is no part of its result."""

    def run(self, work: Work, workers: Workers, receive: Callable[[Any], None]) -> None:
        """Hand each result to `receive`, in the order of the inputs."""
        with ExitStack() as stack:
            journal, earlier = self._begin(work, stack)
            self.can_resume = bool(earlier)
            progress = stack.enter_context(self.watching(work.description)) or (lambda done, total: None)
            progress(len(earlier), len(work.inputs))
            for result in earlier:
                receive(result)
            rest = work.inputs[len(earlier) :]
            results = stack.enter_context(closing(ordered_map(work.task, rest, workers)))
            for done, result in enumerate(results, len(earlier) + 1):
                if journal:
                    journal.log(result)
                    self.can_resume = True
                progress(done, len(work.inputs))
                receive(result)

    def _begin(self, work: Work, stack: ExitStack) -> tuple[Journal | None, list[Any]]:
        """The journal, if this run can have it, and the results to take up."""
        if not self.journal:
            return None, []
        from archcli.studies.fingerprint import fingerprint

        self._fingerprint = fingerprint(work.identity())
        if (journal := stack.enter_context(claimed(self.journal, self._fingerprint))) is None:
            self.tell(
                f"Another run is using {self.journal}, or it cannot be locked, so this one starts from the "
                "beginning and cannot be resumed. The output will be that of the run that ends last."
            )
            return None, []
        earlier = journal.earlier() if self.resume else []
        if self.resume and not earlier:
            self.tell("There is no interrupted run to continue, so this one starts from the beginning.")
        return journal, earlier

    def finish(self) -> None:
        """Call once the output is complete."""
        if self.journal and self.can_resume:
            with claimed(self.journal, self._fingerprint) as journal:
                if journal:
                    journal.clear()
        self.can_resume = False

    @contextmanager
    def concluding(self) -> Iterator[None]:
        """Around the step that may find all the results useless, which leaves nothing to resume."""
        try:
            yield
        except InputError:
            self.finish()
            raise
