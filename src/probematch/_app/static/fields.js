// A field is an element with `data-save`. Its values are those of the inputs inside it.

export const fieldOf = (element) => element.closest("[data-save]");
export const savedValues = (field) => JSON.parse(field.dataset.was);

const inputsOf = (field) => [...field.querySelectorAll("input, select, textarea")];
const isTicked = (input) => input.type === "checkbox" || input.type === "radio";

export function valuesOf(field) {
  const given = inputsOf(field).filter((input) => !isTicked(input) || input.checked);
  return given.map((input) => input.value.trim()).filter(Boolean);
}

export function isChanged(field) {
  return JSON.stringify(valuesOf(field).sort()) !== JSON.stringify(savedValues(field).sort());
}

export function showSaved(field) {
  const values = savedValues(field);
  for (const input of inputsOf(field)) {
    if (isTicked(input)) input.checked = values.includes(input.value);
    else input.value = values[0] ?? "";
  }
}

// Text that was typed and is not saved stays on the page, whatever else happens.
export const holdsTyping = (field) => field.querySelector("[type=text], textarea") && isChanged(field);

export function showRefusal(fieldOrForm, message) {
  const [place] = [...fieldOrForm.querySelectorAll(".refusal")].slice(-1);
  if (place) place.textContent = message;
}
