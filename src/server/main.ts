/** The entry of dist/server.js. The editor starts it as the language server, which starts it again as its worker. */
import { isMainThread } from "node:worker_threads";
import { serveReviews } from "./reviews";
import { startLanguageServer } from "./server";

if (isMainThread) startLanguageServer(__filename);
else serveReviews();
