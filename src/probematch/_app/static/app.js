// What the page does on a change, a button, a key or a dropped file, and as work goes on.

import { fieldOf, holdsTyping, showRefusal } from "./fields.js";
import { page, refresh } from "./page.js";
import { allSaved, isSaving, noticeChange, post, save } from "./saving.js";

const WHILE_WORKING = 250; // milliseconds between questions to the server
const WHILE_IDLE = 2000;
const RESULT_KEYS = { p: "passed", f: "failed", backspace: "pending", delete: "pending" };

let nextPoll;
let updates = 0;

async function update() {
  const earlier = document.querySelector("[data-focus]");
  document.body.toggleAttribute("data-updating", ++updates > 0);
  await refresh().catch(() => {}); // the next poll says that the app has stopped
  const answer = document.querySelector("[data-focus]");
  if (answer !== earlier) answer?.focus();
  startWhatIsDue();
  document.body.toggleAttribute("data-updating", --updates > 0);
  pollSoon();
}

function startWhatIsDue() {
  const form = document.querySelector("form[data-at-once]");
  // One that was refused is not tried again.
  if (form && !form.querySelector(".refusal").textContent) act(form, form.action, fieldsOf(form));
}

const fieldsOf = (form, submitter) => new URLSearchParams(new FormData(form, submitter));

async function act(form, address, body) {
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  const { error, go } = await post(address, body);
  showRefusal(form, error);
  const target = new URL(go ?? location.href, location.href);
  if (target.pathname !== location.pathname) return location.assign(target);
  if (!error) {
    history.replaceState(null, "", target);
    await update();
    form.reset();
  }
  form.ariaBusy = null;
}

async function saveAndShow(field) {
  document.body.toggleAttribute("data-updating", true);
  await save(field);
  await update();
}

// A live form's state is the page's query, so that the server can show what follows from it.
function showAnew(form) {
  showRefusal(form, "");
  const forms = [...document.querySelectorAll("form[data-live]")];
  history.replaceState(null, "", `?${forms.map((each) => fieldsOf(each)).join("&")}`);
  update();
}

async function upload(form, file) {
  if (!form || !file) return;
  const most = Number(form.dataset.mostBytes);
  if (file.size > most) return showRefusal(form, `${file.name} is past the limit of ${most / 2 ** 20} MiB.`);
  const query = new URLSearchParams([["name", file.name], ...new FormData(form)]);
  await act(form, `${form.action}?${query}`, file);
  form.reset();
}

function pollSoon() {
  clearTimeout(nextPoll);
  nextPoll = setTimeout(poll, document.querySelector("[data-job]") ? WHILE_WORKING : WHILE_IDLE);
}

async function poll() {
  const [shown, stamp] = [document.querySelector("[data-job]"), page().dataset.stamp];
  const status = await fetch(page().dataset.status).then((r) => r.json()).catch(() => null);
  document.getElementById("stopped").hidden = status !== null;
  if (status && shown) await follow(shown, status);
  const isAtRest = page().hasAttribute("data-is-watched") && !shown && !updates && !isSaving() && !document.querySelector("[aria-busy]");
  if (status && isAtRest && stamp === page().dataset.stamp) noticeChange(status.stamp ?? "");
  pollSoon();
}

async function follow(shown, { job, progress }) {
  if (job === Number(shown.dataset.job)) {
    const [activity, bar] = shown.children;
    activity.textContent = progress.activity;
    if (progress.finished === null) bar.removeAttribute("value");
    else bar.value = progress.finished;
  } else if (!isSaving()) {
    await update();
  }
}

document.addEventListener("change", ({ target }) => {
  if (target.type === "file") upload(target.form, target.files[0]);
  else if (fieldOf(target)) saveAndShow(fieldOf(target));
  else if (target.form?.matches("[data-live]")) showAnew(target.form);
});

document.addEventListener("submit", async (event) => {
  const [form, button] = [event.target, event.submitter];
  const body = fieldsOf(form, button);
  const address = button?.getAttribute("formaction") ?? form.getAttribute("action") ?? "";
  const question = button?.dataset.confirm ?? form.dataset.confirm;
  event.preventDefault();
  if (question && !confirm(question)) return;
  const isCancel = form.querySelector("[data-job]");
  if (!isCancel) [...document.querySelectorAll("[data-save]:not([aria-busy])")].filter(holdsTyping).forEach(save);
  if (!(await allSaved()) && !isCancel) await update();
  else if (form.method === "post") await act(form, address, body);
  else location.href = `${address}?${body}${address ? "" : "#find"}`;
});

// A download must hold the last tick, and so must the next page.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  if (!link || !isSaving()) return;
  event.preventDefault();
  if (await allSaved()) location.href = link.href;
});

addEventListener("beforeunload", (event) => isSaving() && event.preventDefault());

document.addEventListener("keydown", (event) => {
  const [row, key] = [event.target.closest(".tests > [data-save]"), event.key.toLowerCase()];
  if (!row || event.ctrlKey || event.metaKey || event.altKey) return;
  if (!(key in RESULT_KEYS || key === "arrowup" || key === "arrowdown")) return;
  event.preventDefault();
  if (key in RESULT_KEYS && event.repeat) return;
  if (key in RESULT_KEYS) row.querySelector(`[value=${RESULT_KEYS[key]}]`).click();
  const rows = [...document.querySelectorAll(".tests > [data-save]")];
  const next = rows[rows.indexOf(row) + (key === "arrowup" ? -1 : 1)];
  (next ?? row).querySelector(":checked").focus();
});

for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    const zones = document.querySelectorAll("form.drop");
    const zone = zones.length === 1 ? zones[0] : event.target.closest("form.drop");
    if (!zone) event.dataTransfer.dropEffect = "none";
    document.body.classList.toggle("dragging", name === "dragover");
    if (name === "drop") upload(zone, event.dataTransfer.files[0]);
  });
}

startWhatIsDue();
pollSoon();
