// Send only what was changed on this page. A page left open on another device shows old
// answers, and would otherwise put them back over newer ones.
const form = document.querySelector("form[data-autosave]");
const fields = [...form.querySelectorAll(".asks input, .asks textarea")];
// A refused comment is on the page, but is not stored.
const changed = new Set(fields.filter((field) => field.matches("[aria-invalid=true]")).map((field) => field.name));

form.addEventListener("formdata", ({ formData }) => {
  for (const field of fields) {
    const differs = field.type === "radio" ? field.checked !== field.defaultChecked : field.value !== field.defaultValue;
    if (differs) changed.add(field.name);
  }
  for (const { name } of fields) if (!changed.has(name)) formData.delete(name);
});
