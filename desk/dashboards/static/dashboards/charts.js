// Draws each dashboards/chart.html with the Chart.js that Unfold loads, in the page's own colours.

const LOCALE = "en-GB";
const dayFormat = (options) => new Intl.DateTimeFormat(LOCALE, { timeZone: "UTC", ...options });
const shortDay = dayFormat({ day: "numeric", month: "short" });
const month = dayFormat({ month: "short", year: "numeric" });
const longDay = dayFormat({ weekday: "short", day: "numeric", month: "short", year: "numeric" });
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumFractionDigits: 2 });

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--ui-${name}`);
// Chart.js calls these at every update, so that a change of theme needs no new chart.
const solid = (name) => () => colour(name);
const pale = (name) => () => Chart.helpers.color(colour(name)).alpha(0.25).rgbString();

const line = (name, more) => ({ type: "line", borderColor: solid(name), backgroundColor: solid(name), ...more });
const STYLES = {
  line: line("sold"),
  area: line("sold", { fill: "origin", backgroundColor: pale("sold"), order: 1 }),
  dashed: line("muted", { borderDash: [5, 4], borderWidth: 1.5 }),
  plan: line("sold", { borderDash: [5, 4] }),
  reference: line("muted", { borderWidth: 1.25 }),
  accent: line("free"),
  bar: { type: "bar", backgroundColor: solid("sold"), stack: "day", maxBarThickness: 48 },
  "pale-bar": { type: "bar", backgroundColor: pale("sold"), stack: "day", maxBarThickness: 48 },
};

// A figure with no neighbour has no line to show it.
function pointRadius({ dataset: { data }, dataIndex: at }) {
  return data[at - 1] == null && data[at + 1] == null ? 3 : 0;
}

function todayLine(position) {
  return {
    id: "today",
    beforeDatasetsDraw({ ctx, chartArea, scales }) {
      if (position < 0) return;
      const x = scales.x.getPixelForValue(position);
      ctx.save();
      ctx.fillStyle = colour("field-line");
      ctx.fillRect(x - 0.5, chartArea.top, 1, chartArea.height);
      ctx.fillStyle = colour("muted");
      ctx.font = "11px Inter, sans-serif";
      ctx.textAlign = "center";
      ctx.fillText("Today", Math.min(x, chartArea.right - 16), chartArea.top - 6);
      ctx.restore();
    },
  };
}

function draw(figure) {
  const { days, today, series } = JSON.parse(figure.querySelector("script").textContent);
  const dates = days.map((day) => new Date(day));
  const tick = dates.at(-1) - dates[0] > 300 * 86_400_000 ? month : shortDay;
  const ticks = { color: solid("muted"), font: { family: "Inter", size: 11 } };
  const bars = series.some(({ style }) => STYLES[style].type === "bar");
  return new Chart(figure.querySelector("canvas"), {
    type: bars ? "bar" : "line",
    data: {
      labels: days,
      datasets: series.map(({ label, style, values }) => ({ label, data: values, ...STYLES[style] })),
    },
    plugins: [todayLine(days.indexOf(today))],
    options: {
      animation: false,
      maintainAspectRatio: false,
      locale: LOCALE,
      layout: { padding: { top: 18 } },
      interaction: { mode: "index", intersect: false },
      elements: { line: { borderWidth: 2, borderJoinStyle: "round" }, point: { radius: pointRadius } },
      plugins: {
        legend: { display: false },
        tooltip: {
          filter: ({ raw }) => raw !== null,
          callbacks: { title: ([first]) => first && longDay.format(dates[first.dataIndex]) },
        },
      },
      scales: {
        x: {
          grid: { display: false },
          border: { display: false },
          ticks: { ...ticks, maxRotation: 0, autoSkipPadding: 28, maxTicksLimit: 10, callback: (at) => tick.format(dates[at]).replace("Sept", "Sep") },
        },
        y: {
          beginAtZero: true,
          grid: { color: solid("line"), drawTicks: false },
          border: { display: false },
          ticks: { ...ticks, padding: 8, precision: 0, maxTicksLimit: 6, callback: (value) => compact.format(value).replace("K", "k") },
        },
      },
    },
  });
}

const charts = [...document.querySelectorAll("[data-chart]")].map(draw);
const redraw = () => charts.forEach((chart) => chart.update());
new MutationObserver(redraw).observe(document.documentElement, { attributeFilter: ["class"] });
document.fonts.ready.then(redraw);
