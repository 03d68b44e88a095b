package dev.basil.api.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A change to an entity must leave every stored permission working. */
class EntityPermissionsTest extends OnEntities {
    private static final String PERMISSIONS = "/api/_admin/permissions";
    private static final String ID = "id: {type: 'id', format: 'serial'}";
    private static final String BY_LEAD = "filter: {_exists: {_table: {name: 'teams'}, _where: {lead: {_eq: 'ann'}}}}";

    @Override
    protected void prepare(TestSite site) {}

    @BeforeEach
    void makeEntities() {
        create("{name: 'teams', fields: {%s, lead: {type: 'string'}}}".formatted(ID));
        create("{name: 'tasks', fields: {%s, team_id: {type: 'ref', table: 'teams'}, owner: {type: 'string'}}}"
                .formatted(ID));
    }

    @AfterEach
    void deleteEntities() {
        site.sql("DELETE FROM _basil_permissions");
        admin().delete(ENTITIES + "/tasks?confirm=true").expect(204);
        admin().delete(ENTITIES + "/teams?confirm=true").expect(204);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            filter: {teams: {lead: {_eq: 'X-Hasura-User-Id'}}}                         | teams | name: {type: 'string'}
            filter: {_exists: {_table: {name: 'teams'}, _where: {lead: {_eq: 'ann'}}}} | teams | name: {type: 'string'}
            filter: {teams: {lead: {_eq: 'ann'}}}                                      | teams | lead: {type: 'integer'}
            filter: {teams: {lead: {_eq: 'ann'}}}                                      | tasks | team_id: {type: 'integer'}
            filter: {owner: {_eq: 'ann'}}                                              | tasks | owner: {type: 'date'}
            filter: {_exists: {_table: {name: 'teams'}, _where: {lead: {_ceq: ['$', 'owner']}}}} | tasks | name: {type: 'string'}
            set: {owner: 'ann'}                                                        | tasks | owner: {type: 'email'}
            """)
    void aChangeThatWouldBreakAPermissionIsRefused(String permission, String entity, String fields) {
        String id = permit("update", permission);
        assertThat(change(entity, fields)
                        .expect(409)
                        .json()
                        .at("/error/message")
                        .asText())
                .startsWith("This would break the stored update permission of the role user on tasks: ");
        admin().get(PERMISSIONS + "/problems").expect(200, "[]");
        admin().delete(PERMISSIONS + "/" + id).expect(204);
        change(entity, fields).expect(200);
    }

    @Test
    void aChangeThatWouldBreakAnotherEntitysPolicyIsRefused() {
        admin().put(ENTITIES + "/tasks", """
                {fields: {%s, team_id: {type: 'ref', table: 'teams'}}, policy: {read: {teams: {lead: {_eq: 'ann'}}}}}""".formatted(ID)).expect(200);
        assertThat(change("teams", "lead: {type: 'integer'}").expect(409).text())
                .contains("This would break the policy or rules of tasks: ");
        site.as("ann").get("/api/tasks").expect(200, "[]");
    }

    @Test
    void columnsThatAPermissionComparesStayComparable() {
        permit("read", "filter: {_exists: {_table: {name: 'teams'}, _where: {lead: {_ceq: ['$', 'owner']}}}}");
        // SQLite compares any two values.
        change("teams", "lead: {type: 'integer'}").expect(backend == Backend.SQLITE ? 200 : 409);
        site.as("ann").get("/api/tasks").expect(200, "[]");
    }

    @Test
    void anEntityThatAnotherTablesPermissionReadsIsNotDeleted() {
        change("tasks", "owner: {type: 'string'}").expect(200);
        permit("read", BY_LEAD);
        admin().delete(ENTITIES + "/teams?confirm=true").expect(409);
        site.as("ann").get("/api/tasks").expect(200, "[]");
    }

    @Test
    void aPermissionThatIsBrokenAlreadyIsListedAndHoldsNoChangeUp() {
        String id = permit("read", BY_LEAD);
        site.sql("UPDATE _basil_permissions SET definition = replace(definition, 'lead', 'boss')");
        admin().get(PERMISSIONS + "/problems").expectAt("/0/id", "'" + id + "'");
        change("teams", "boss: {type: 'string'}").expect(200);
        admin().get(PERMISSIONS + "/problems").expect(200, "[]");
    }

    private String permit(String action, String rest) {
        return admin().post(PERMISSIONS, "{table: 'tasks', role: 'user', action: '%s', %s}".formatted(action, rest))
                .expect(201)
                .json()
                .path("id")
                .asText();
    }

    private Answer change(String entity, String fields) {
        return admin().put(ENTITIES + "/" + entity + "?confirm=true", "{fields: {%s, %s}}".formatted(ID, fields));
    }
}
