// The entry of the page that `dslag serve` serves.

import { start } from "./app.js";
import { overHttp } from "./transport.js";

start(overHttp(new URLSearchParams(location.search).get("token") ?? ""));
