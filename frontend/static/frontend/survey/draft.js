// Unsent answers stay in the browser, through a reload, a crash or a change of language.
const PREFIX = "jrisq draft ";
const LIFETIME_MS = 12 * 3600 * 1000;
const NOT_KEPT = ["version", "respondent"];

const keyOf = (form) => PREFIX + form.getAttribute("action");

// Says whether an earlier draft was put back.
export function keepDraft(form) {
  const save = () => localStorage.setItem(keyOf(form), JSON.stringify({ at: Date.now(), fields: [...new FormData(form)] }));
  form.addEventListener("input", () => withStorage(save));
  const draft = withStorage(() => (dropOldDrafts(), JSON.parse(localStorage.getItem(keyOf(form)))));
  if (!draft || form.querySelector("[checked]")) return false; // the server has put back what was sent
  for (const input of form.elements) {
    if (!input.name || NOT_KEPT.includes(input.name)) continue;
    const values = draft.fields.filter(([name]) => name === input.name).map(([, value]) => value);
    if (["radio", "checkbox"].includes(input.type)) input.checked = values.includes(input.value);
    else input.value = values[0] ?? "";
  }
  return true;
}

export const forgetDraft = (form) => withStorage(() => localStorage.removeItem(keyOf(form)));

function dropOldDrafts() {
  for (const [key, text] of Object.entries(localStorage)) {
    if (key.startsWith(PREFIX) && JSON.parse(text).at < Date.now() - LIFETIME_MS) localStorage.removeItem(key);
  }
}

// A browser may refuse storage, and the form must work all the same.
function withStorage(act) {
  try {
    return act();
  } catch {
    return null;
  }
}
