import _, { chunk } from "lodash";
import camelCase from "lodash/camelCase";

export default () => [chunk([1, 2, 3], 2), camelCase("sweet basil"), _.template("<%= n %>!")({ n: 1 })];
