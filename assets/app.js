// Keeps a server-rendered page live, and sends its forms without leaving it. The page also works without this.

import "./complete.js";
import "./earlier.js";
import "./forms.js";
import "./keys.js";
import "./push.js";
import "./voice.js";
import { keepLive } from "./live.js";

keepLive();
