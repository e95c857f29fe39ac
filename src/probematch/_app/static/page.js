// Bringing the page up to date in place, so that the focus and a click under way are not lost.

import { holdsTyping, showSaved } from "./fields.js";

export const page = () => document.getElementById("page");

let latest = 0;

// A page that was asked for before a change was saved would show it undone.
export function dropRefreshes() {
  latest += 1;
}

export async function refresh() {
  const own = ++latest;
  const text = await (await fetch(location.href)).text();
  if (own !== latest) return;
  const fresh = new DOMParser().parseFromString(text, "text/html");
  const focused = document.activeElement;
  morph(page(), fresh.getElementById("page"));
  document.title = fresh.title;
  if (!focused.isConnected) document.getElementById(focused.id)?.focus();
}

function morph(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeName !== fresh.nodeName || old.id !== fresh.id || !(old instanceof Element)) {
    old.replaceWith(fresh);
  } else if (old.matches("[data-save]")) {
    morphField(old, fresh);
  } else if (!old.matches(".refusal")) {
    morphAttributes(old, fresh);
    morphChildren(old, fresh);
    if (old.matches("[data-live] :is(select, input)")) showAsSent(old);
  }
}

// A control that its user has touched no longer follows its attributes by itself.
function showAsSent(control) {
  if (control.type === "checkbox") control.checked = control.defaultChecked;
  else if (control.options) control.value = control.querySelector("[selected]")?.value ?? "";
}

function morphField(old, fresh) {
  if (old.ariaBusy) return;
  const isTyping = holdsTyping(old);
  // What is being typed replaces the value that its author saw, unless they were told of another.
  if (isTyping && !old.querySelector(".refusal").textContent) return;
  morphAttributes(old, fresh);
  morphChildren(old, fresh);
  if (!isTyping) showSaved(old);
}

function morphAttributes(old, fresh) {
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && name !== "aria-busy" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
}

// Rows of a list with `data-still` neither come nor go, or a click could land on the wrong one.
function morphChildren(old, fresh) {
  if (old.matches("[data-still]")) {
    for (const row of [...fresh.children]) {
      const own = document.getElementById(row.id);
      if (own) morph(own, row);
    }
    return;
  }
  const [olds, freshes] = [[...old.childNodes], [...fresh.childNodes]];
  freshes.forEach((child, i) => (i < olds.length ? morph(olds[i], child) : old.append(child)));
  olds.slice(freshes.length).forEach((child) => child.remove());
}
