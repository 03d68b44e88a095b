package dev.basil.app.cli;

import dev.basil.runtime.script.loader.Sandbox;
import dev.basil.util.concurrent.Threads;
import dev.basil.web.http.WebServer;
import java.util.concurrent.Semaphore;

/**
 * Loads the libraries that a server needs on a background thread, while the main thread reads the settings and opens
 * the database.
 */
final class Preloader {
    private static final Semaphore STARTED = new Semaphore(0);

    private Preloader() {}

    static void begin() {
        Threads.daemons("basil-preloader").newThread(Preloader::load).start();
    }

    /** Frees what was kept only for the start. */
    static void end() {
        STARTED.release();
    }

    private static void load() {
        Threads.Running parsedModules = Sandbox.warmUp();
        WebServer.warmUp();
        STARTED.acquireUninterruptibly();
        parsedModules.close();
    }
}
