// @ts-nocheck
// Opening a file of readings in the program that the computer has for it.

import { command } from "../store.js";
import { button, reporting } from "./controls.js";

export function openButton(file, look, purpose = "Open") {
  const label = /\.(xls.?|ods|csv)$/i.test(file) ? `${purpose} in Excel` : `${purpose} in its program`;
  return button(label, () => reporting(command("launch", { file })), {
    class: look,
    title: "In the program that your computer has for it",
  });
}
