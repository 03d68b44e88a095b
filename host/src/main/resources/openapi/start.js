// The document shows what its reader may reach, so it is fetched again with each new token.
const { url } = document.getElementById("swagger-ui").dataset;

const reloading = (original, system) => (payload) => {
  original(payload);
  system.specActions.download(url);
};

// The first fetch starts before SwaggerUIBundle returns.
let ui;
ui = SwaggerUIBundle({
  url,
  dom_id: "#swagger-ui",
  validatorUrl: null,
  plugins: [() => ({ statePlugins: { auth: { wrapActions: { authorize: reloading, logout: reloading } } } })],
  requestInterceptor(request) {
    const token = request.loadSpec && ui?.authSelectors.authorized().getIn(["bearer", "value"]);
    if (token) request.headers.Authorization = `Bearer ${token}`;
    return request;
  },
});
