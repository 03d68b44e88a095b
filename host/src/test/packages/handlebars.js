import Handlebars from "handlebars";

export default () => [Handlebars.compile("{{#each herbs}}{{this}};{{/each}}")({ herbs: ["<dill>", "mint"] })];
