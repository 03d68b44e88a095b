/** @type {(selector: string, within?: ParentNode) => any} */
const $ = (selector, within = document) => within.querySelector(selector);

/** @type {(method: string, path: string, body?: object) => Promise<any>} */
async function api(method, path, body) {
  const response = await fetch(`/api/${path}`, {
    method,
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });
  const answer = response.status === 204 ? {} : await response.json();
  $("[role=alert]").textContent = answer.error?.message ?? "";
  return response.ok && answer;
}

/** @param {{ id: string, title: string, done: boolean }} todo */
function item({ id, title, done }) {
  const row = $("template").content.cloneNode(true);
  $("span", row).textContent = title;
  $("input", row).checked = done;
  $("input", row).onchange = () => api("PATCH", `todos/${id}`, { done: !done });
  $("button", row).onclick = () => api("DELETE", `todos/${id}`);
  return row;
}

/** @type {(form: string, send: (values: object, button: string) => unknown) => void} */
function onSubmit(form, send) {
  $(form).onsubmit = (/** @type {any} */ event) => {
    event.preventDefault();
    send(Object.fromEntries(new FormData(event.target)), event.submitter.value);
  };
}

onSubmit(
  "#account",
  async (values, action) => (await api("POST", `auth/${action}`, { ...values, cookie: true })) && location.reload(),
);
onSubmit("#add", async (values) => (await api("POST", "todos", values)) && $("#add").reset());
$("#leave").onclick = () => api("POST", "auth/logout").then(() => location.reload());

const signedIn = (await fetch("/api/auth/me")).ok;
$(signedIn ? "main" : "#account").hidden = false;
if (signedIn) {
  const draw = async () => $("ul").replaceChildren(...((await api("GET", "todos?limit=100")) || []).map(item));
  const changes = new EventSource("/api/todos");
  for (const event of ["open", "insert", "update", "delete"]) changes.addEventListener(event, draw);
}
