// The server sends this module from its webjar.
export * from "lit-html";
