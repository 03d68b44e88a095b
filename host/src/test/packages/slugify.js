import slugify from "slugify";

export default () => [slugify("Crème brûlée & co", { lower: true })];
