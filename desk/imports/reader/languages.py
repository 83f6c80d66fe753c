"""The words of Google Analytics' reports in its common languages, as lists with commas."""

#: By language: the ways to say "nth", and then day, hour, week and month.
_PERIODS = (
    ("nth, index", "day", "hour", "week", "month"),
    ("nième, n-ième, énième, n, index du", "jour", "heure", "semaine", "mois"),
    ("n-ter, n-te, x-ter, x-te, n, index", "tag", "stunde", "woche", "monat"),
    ("n, nº, enésimo, enésima, índice de", "día", "hora", "semana", "mes"),
    ("n, nº, enésimo, enésima, índice do", "dia", "hora", "semana", "mês"),
    ("n, nº, ennesimo, ennesima, n-esimo, n-esima, indice", "giorno", "ora", "settimana", "mese"),
    ("n, ne, nde, index", "dag", "uur", "week", "maand"),
    ("n, n:te, nte", "dag", "timme", "vecka", "månad"),
    ("n, n-ty, n-ta", "dzień", "godzina", "tydzień", "miesiąc"),
    ("n, n-й, n-я, n-ный, n-ная", "день", "час", "неделя", "месяц"),
    ("n, n'inci", "gün", "saat", "hafta", "ay"),
    ("n, ke-n", "hari", "jam", "minggu", "bulan"),
    ("n", "日目", "時間目", "週目", "か月目"),
    ("n, n번째", "일", "시간", "주", "달"),
    ("第 n", "天", "小时", "周", "个月"),
    ("第 n", "天", "小時", "週", "個月"),
)


def _counted(unit: int) -> str:
    """The headings of a column that counts this unit from the start of the report."""
    return ",".join(
        f"{nth} {words[unit]},{words[unit]} {nth}"
        for words in _PERIODS
        for nth in words[0].split(",")
    )


NTH_DAY, NTH_HOUR, NTH_WEEK, NTH_MONTH = map(_counted, (1, 2, 3, 4))
WEEK = "iso week, " + ",".join(words[3] for words in _PERIODS)
MONTH = "year month, " + ",".join(words[4] for words in _PERIODS)
DATE = (
    "datum, fecha, data, jour, tag, día, dia, giorno, dag, дата, tarih, tanggal, 日付, 日期, 날짜"
)

#: These also translate "impressions", so the rest of the file has to settle them.
VIEWS_OR_IMPRESSIONS = "wyświetlenia, visningar, visninger, zobrazení, tayangan, 表示回数"
VIEWS = (
    "seitenaufrufe, seitenansichten, aufrufe, pages vues, vues, vistas, páginas vistas,"
    "visualizaciones, visualizações, visualizações de página, visualizzazioni,"
    "visualizzazioni di pagina, weergaven, paginaweergaven, sidvisningar, odsłony, просмотры,"
    "просмотры страниц, görüntüleme, görüntüleme sayısı, ページビュー数, 조회수, 浏览次数,"
    f"瀏覽, 瀏覽次數, {VIEWS_OR_IMPRESSIONS}"
)

EVENT = (
    "event name, event, event type, event action, metric, nom de l'événement, ereignisname,"
    "nombre del evento, nome do evento, nome evento, gebeurtenisnaam, イベント名"
)
EVENT_COUNT = (
    "event count, total events, events, count, nombre d'événements, ereignisanzahl,"
    "número de eventos, contagem de eventos, conteggio eventi, aantal gebeurtenissen, イベント数"
)
SEGMENT = (
    "segment, segments, segment name, comparison, comparisons, audience, audience name,"
    "segmento, comparaison, vergleich, comparación, comparação, セグメント"
)
ALL_USERS = (
    "all users, all visits, all visitors, all sessions, all traffic, all data,"
    "tous les utilisateurs, alle nutzer, todos los usuarios, todos os usuários,"
    "tutti gli utenti, alle gebruikers, все пользователи, すべてのユーザー"
)
DATE_RANGE = (
    "date range, date ranges, date comparison, plage de dates, zeitraum, intervalo de fechas,"
    "intervalo de datas, intervallo di date, 期間"
)
