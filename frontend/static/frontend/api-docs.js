const domNode = document.getElementById("api");

window.SwaggerUIBundle({
  domNode,
  url: domNode.dataset.schema,
  deepLinking: true,
  supportedSubmitMethods: ["get"], // an example, posted with a click, would change a live system
  validatorUrl: null, // or it would show the schema to an outside host
});
