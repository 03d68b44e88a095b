import { addDays } from "date-fns/addDays";
import { format } from "date-fns/format";
import { de } from "date-fns/locale/de";

export default () => [format(addDays(new Date("2024-02-28"), 2), "PPP", { locale: de })];
