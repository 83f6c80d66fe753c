from django.urls import path, re_path

from desk.dashboards.views import calendar, contract, forecast, home, schedule, start

app_name = "dashboards"

urlpatterns = [
    path("attention/", home.attention, name="attention"),
    path("start/", start.start, name="start"),
    path("calendar/", calendar.calendar, name="calendar"),
    path("calendar/row/", calendar.row, name="calendar_row"),
    path("forecast/", forecast.forecast, name="forecast"),
    path("forecast/accuracy/", forecast.backtest, name="backtest"),
    path("campaigns/contract/<int:pk>/overview/", contract.contract, name="contract"),
    path("schedule/", schedule.schedule, name="schedule"),
    path("schedule/runs/", schedule.runs, name="runs"),
    path("schedule/runs/new/", schedule.reoptimise, name="reoptimise"),
    path("schedule/runs/<int:pk>/", schedule.run, name="run"),
    re_path(r"^schedule/model\.(?P<file_format>lp|mps)\Z", schedule.model, name="model"),
]
