/* Runs in a frame whose ad has set location.href to its click link. Asks the page's tag to open
   that link and to load the ad again; see frame.js. With no tag to do so, the link stays in sight. */
{
  const address = document.querySelector("a").href;
  parent.postMessage({ adlot: "open", address, to: address.slice(address.indexOf("?") + 1), left: true }, "*");
}
