from celery.beat import ScheduleEntry
from kombu import Connection

from adlot.celery import QUEUES, app


def test_every_task_is_in_the_timetable_and_is_due_at_start_up():
    app.loader.import_default_modules()
    timetable = app.conf.beat_schedule

    assert {name for name in app.tasks if not name.startswith("celery.")} == set(timetable)
    for entry in timetable.values():
        assert ScheduleEntry(**entry, app=app).is_due().is_due
        assert entry["options"]["queue"] in QUEUES
        assert entry["options"]["expires"] == entry["schedule"]


def test_the_file_queue_hands_messages_over_in_order(tmp_path):
    folders = dict.fromkeys(["data_folder_in", "data_folder_out", "control_folder"], str(tmp_path))

    with Connection(transport="adlot.broker:Transport", transport_options=folders) as connection:
        queue = connection.SimpleQueue("quick", no_ack=True)
        for number in range(20):
            queue.put(number)
        assert [queue.get_nowait().payload for _ in range(20)] == list(range(20))

    assert [path.suffix for path in tmp_path.iterdir()] == [".exchange"]
