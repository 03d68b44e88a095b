import YAML, { parse } from "yaml";

export default () => [parse("a: [1, b]"), YAML.stringify({ c: true })];
