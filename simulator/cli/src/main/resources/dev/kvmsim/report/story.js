// A row shows its source without this script, which keeps one row open at a time and marks it on the timeline.
for (const story of document.querySelectorAll(".story")) {
  const figure = story.closest(".run").querySelector(".timeline");
  story.addEventListener("toggle", ({ target: row }) => {
    for (const other of row.open ? story.querySelectorAll(".row[open]") : []) {
      other.open = other === row;
    }
    const open = story.querySelector(".row[open]");
    const moment = figure.querySelector(".moment");
    moment.hidden = !open;
    if (open) {
      const at = (open.dataset.nanos - figure.dataset.from) / (figure.dataset.to - figure.dataset.from);
      const [seconds, cpu, , event] = [...open.querySelector("summary").children].map(part => part.textContent);
      moment.style.setProperty("--at", Math.min(1, Math.max(0, at)));
      figure.querySelector(".chosen").textContent = `${event}, on ${cpu} at ${seconds} s` + (at < 0 ? ", before the timeline starts" : "");
    }
  }, true);
}
