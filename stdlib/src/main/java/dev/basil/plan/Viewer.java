package dev.basil.plan;

import dev.basil.access.Caller;
import dev.basil.model.Callbacks;

/** On whose behalf a plan is made, and the scripts that have a say in it. */
public record Viewer(Caller caller, Reach reach, Callbacks callbacks) {
    /** Which other tables a query may name. */
    public enum Reach {
        /** The site's own code chose the names: any table. */
        SCRIPT,
        /** A client chose them: only resources that it could reach directly. */
        CLIENT,
        /** A whole schema is served: its relations, with the database's grants deciding. */
        SCHEMA
    }

    public Viewer withReach(Reach other) {
        return new Viewer(caller, other, callbacks);
    }
}
