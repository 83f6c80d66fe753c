"use strict";

const page = document.getElementById("swagger-ui");

document.documentElement.classList.toggle("dark-mode", matchMedia("(prefers-color-scheme: dark)").matches);

// Swagger UI puts a link inside each button, which a screen reader cannot announce.
const plainPaths = ({ React }) => ({
  components: { DeepLink: ({ text }) => React.createElement("span", null, text) },
});

// It also leaves its examples out of the keyboard's reach, and its inputs without names.
new MutationObserver(() => {
  for (const example of page.querySelectorAll("pre.microlight:not([tabindex])")) example.tabIndex = 0;
  for (const input of page.querySelectorAll(":is(select, textarea, input):not([aria-label], [id])")) {
    const row = input.closest("tr");
    input.setAttribute("aria-label", row?.dataset.paramName ?? row?.dataset.propertyName ?? "Request body");
  }
}).observe(page, { childList: true, subtree: true });

SwaggerUIBundle({
  domNode: page,
  url: page.dataset.schema,
  plugins: [plainPaths],
  defaultModelsExpandDepth: -1,
  syntaxHighlight: false,
  validatorUrl: null,
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = page.dataset.csrf;
    return request;
  },
});
