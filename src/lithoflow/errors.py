"""The errors that lithoflow raises on purpose."""


class LithoflowError(Exception):
    """A fault whose message names its cause and its remedy."""


class InputError(LithoflowError, ValueError):
    """A file or a setting cannot be used."""


class WrongKind(InputError):
    """A file is not of the kind that was looked for. Among several files, it is passed over."""


class ServiceError(LithoflowError):
    """A web service gave no usable answer. This never means that the data do not exist."""


class AccessDenied(ServiceError):
    """The service wants credentials, or those it was given do not open these data."""


class SignInFailed(AccessDenied):
    """The credentials themselves are refused, so that no other request would fare better."""


class Refused(ServiceError):
    """A request was answered with a `status` that another attempt would not change."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


class Paused(ServiceError):
    """The data centre wants no request for now."""


class RequestTooLarge(ServiceError):
    """The request must be split."""


class Rejection(LithoflowError):
    """One record cannot be used; `status` is its reason code in records.csv."""

    def __init__(self, status: str, detail: str) -> None:
        super().__init__(detail)
        self.status = status
        self.detail = detail
