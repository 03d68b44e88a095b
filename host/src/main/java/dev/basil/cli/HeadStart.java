package dev.basil.cli;

import dev.basil.concurrent.Threads;
import dev.basil.http.WebServer;
import dev.basil.script.Sandbox;

/** Loads the libraries that a server needs on a second thread, while the first reads the settings and opens the database. */
final class HeadStart {
    private HeadStart() {}

    static void begin() {
        Threads.daemons("basil-head-start")
                .newThread(() -> {
                    Sandbox.warmUp();
                    WebServer.warmUp();
                })
                .start();
    }
}
