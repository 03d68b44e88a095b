// `basil dev` adds this to each static page. The version says which files the page was made from.
new EventSource(`/_/changes${new URL(import.meta.url).search}`).addEventListener("reload", () => location.reload());
