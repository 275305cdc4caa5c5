"""The certificate of a proof by boxes, under the name that programs know. It lives in `core.certificates`."""

from core.certificates.boxes import FORMAT, Certificate

__all__ = ["FORMAT", "Certificate"]
