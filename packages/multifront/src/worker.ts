// The entry of this package's workers in a browser.
import { serve } from "@multifront/scheduler-parallel/serve";
import { WORKER_PLUGINS } from "./worker-plugins.js";

serve({ plugins: WORKER_PLUGINS });
