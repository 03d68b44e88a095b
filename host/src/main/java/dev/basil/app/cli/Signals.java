package dev.basil.app.cli;

import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import java.lang.reflect.Proxy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Handles the process's signals. The JDK's only class for that is outside its API, so it is reached by reflection. */
final class Signals {
    private static final Logger LOG = LoggerFactory.getLogger(Signals.class);
    private static final int SIGHUP = 1;

    private Signals() {}

    /**
     * Runs the action whenever the process receives the named signal. Does nothing on a platform that lacks the signal.
     *
     * @return false if the process was started with the signal ignored, in which case the JVM installs no handler
     */
    static boolean on(String name, Runnable action) {
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            Object handling = Proxy.newProxyInstance(
                    Signals.class.getClassLoader(), new Class<?>[] {handler}, (self, method, arguments) -> {
                        action.run();
                        return null;
                    });
            Object earlier = signal.getMethod("handle", signal, handler)
                    .invoke(null, signal.getConstructor(String.class).newInstance(name), handling);
            return !handler.getField("SIG_IGN").get(null).equals(earlier);
        } catch (ReflectiveOperationException e) {
            LOG.debug("SIG{} cannot be handled here", name, e);
            return true;
        }
    }

    /** Handles SIGHUP even under {@code nohup}, which starts a process with that signal ignored. */
    static void onHangUp(Runnable action) {
        if (on("HUP", action)) {
            return;
        }
        try {
            // The JVM installs no handler for an ignored signal, so first point it at a harmless C function. Restoring
            // the default action instead would let a SIGHUP end the process before the JVM's handler is in place.
            NativeLibrary c = NativeLibrary.getInstance(Platform.C_LIBRARY_NAME);
            c.getFunction("signal").invokePointer(new Object[] {SIGHUP, c.getFunction("getpid")});
            on("HUP", action);
        } catch (LinkageError e) {
            LOG.warn("SIGHUP will not reload the site, since the process was started with it ignored, as by nohup", e);
        }
    }
}
