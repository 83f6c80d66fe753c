from tests.serving.publisher import publisher, visit

__all__ = ["publisher", "visit"]
