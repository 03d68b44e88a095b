package dev.basil.api.admin;

import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;

/** A site to which each test adds entities of its own. */
abstract class OnEntities extends OnBothDatabases {
    static final String ENTITIES = "/api/_admin/entities";

    Client admin() {
        return site.as("root", "admin");
    }

    void create(String definition) {
        admin().post(ENTITIES, definition).expect(201);
    }
}
