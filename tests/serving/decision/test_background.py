from campaigns.timeouts import PAGE, current_limits
from serving.decision.background import Background
from serving.decision.server import AdServer


def test_a_job_waits_for_the_database_no_longer_than_a_page_does(db):
    assert Background(AdServer())._attempt("look", current_limits) == PAGE.in_seconds()
