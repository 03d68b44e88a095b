// Packages name the system in their User-Agent. These answers are the same everywhere, so they tell nothing of the machine.
import process from "./process.js";
import { unavailable } from "./unavailable.js";

export default unavailable("os", undefined, {
  EOL: "\n",
  arch: () => process.arch,
  endianness: () => "LE",
  homedir: () => "/",
  hostname: () => "localhost",
  platform: () => process.platform,
  release: () => "0.0.0",
  tmpdir: () => "/tmp",
  type: () => "Linux",
});
