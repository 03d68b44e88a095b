// `basil dev` adds this script to each static page. The version in its URL identifies the files that the page came
// from.
new EventSource(`/_/changes${new URL(import.meta.url).search}`).addEventListener("reload", () => location.reload());
