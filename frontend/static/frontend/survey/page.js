// What a script adds to the questionnaire. The form works without it.
import { forgetDraft, keepDraft } from "./draft.js";
import { offerLocators } from "./location.js";
import { sendPatiently } from "./sending.js";

const form = document.getElementById("survey");

document.getElementById("restored").hidden = !keepDraft(form);
offerLocators(form);
sendPatiently(form, () => forgetDraft(form));
