package dev.basil.access;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Generated requests by Ann neither depend on Bob's rows nor change them. Everything of his is marked SECRET. */
class IsolationTest extends OnDocs {
    private static final long SEED = Long.getLong("seed", 20_260_105L);
    private static final int REQUESTS = 150;
    private static final String BOBS = """
            SELECT id || ' ' || coalesce(folder_id, 0) || title || size || remark FROM docs WHERE owner_id = 'bob'
            UNION ALL SELECT id || ' ' || doc_id || title FROM notes WHERE owner_id = 'bob' ORDER BY 1""";

    private Random random;

    /** Bob shares 4 with Ann, though not its remark, and has notes on her documents too. */
    @BeforeEach
    void addRows() {
        random = new Random(SEED);
        site.sql("""
                UPDATE docs SET title = 'SECRET', remark = 'SECRET' WHERE id = 3;
                INSERT INTO folders (id, name) VALUES (2, 'other');
                INSERT INTO docs (id, folder_id, owner_id, title, size, remark)
                  VALUES (4, 2, 'bob', 'shared', 5, 'SECRET'), (5, 2, 'bob', 'SECRET', 7, 'SECRET');
                INSERT INTO shares (id, doc_id, user_id) VALUES (2, 4, 'ann');
                INSERT INTO notes (id, doc_id, owner_id, title)
                  VALUES (1, 1, 'ann', 'a'), (2, 3, 'ann', 'b'), (3, 4, 'bob', 'SECRET'), (4, 3, 'bob', 'SECRET'), (5, 1, 'bob', 'SECRET');""");
    }

    @Test
    void whatAnnReadsIsTheSameWhateverBobStores() {
        List<String> urls = Stream.generate(this::read).limit(REQUESTS).toList();
        List<String> before = answers(urls);
        site.sql("""
                UPDATE docs SET remark = 'a' WHERE owner_id = 'bob';
                UPDATE docs SET title = 'a', size = 0, folder_id = 3 - folder_id WHERE id IN (3, 5);
                DELETE FROM notes WHERE owner_id = 'bob';
                INSERT INTO docs (id, folder_id, owner_id, title, size, remark) VALUES (6, 1, 'bob', 'b', 2, 'x');""");
        assertThat(answers(urls)).as("seed %d", SEED).containsExactlyElementsOf(before);
        assertThat(before).noneMatch(answer -> answer.contains("SECRET"));
    }

    @Test
    void nothingThatAnnWritesChangesOrShowsBobsRows() {
        // Deleting a document takes its notes with it, whoever wrote them.
        site.sql("DELETE FROM notes WHERE id = 5");
        List<String> before = site.column(BOBS);
        Client ann = site.as("ann");
        Set<Integer> statuses = new HashSet<>();
        for (int i = 0; i < REQUESTS; i++) {
            Answer answer = write(ann);
            statuses.add(answer.status());
            assertThat(answer.text()).as("seed %d: %s", SEED, answer).doesNotContain("SECRET");
            assertThat(answer.status()).as("seed %d: %s", SEED, answer).isLessThan(500);
        }
        assertThat(site.column(BOBS)).as("seed %d", SEED).isEqualTo(before);
        assertThat(statuses).contains(200, 201, 403, 409);
    }

    private List<String> answers(List<String> urls) {
        Client ann = site.as("ann").prefer("count=exact");
        return urls.stream()
                .map(url -> {
                    Answer answer = ann.get(url);
                    assertThat(answer.status()).as("seed %d: %s", SEED, answer).isIn(200, 206);
                    return String.join(" ", url, answer.text(), answer.header("Content-Range"), answer.header("Link"));
                })
                .toList();
    }

    private String read() {
        String order = pick("id", "title", "size", "remark") + pick("", ".desc");
        String inner = pick("", "!inner");
        return pick("/api/", "/rest/v1/")
                + pick(
                        "docs?select=" + shape() + "&or=" + group(2) + "&order=" + order + "&limit="
                                + pick("1", "2", "9"),
                        "docs?select=" + pick("", "remark,", "owner_id,") + "count(),size.sum(),remark.max()&and="
                                + group(2),
                        "folders?select=id,docs" + inner + "(" + shape() + ")&docs.or=" + group(2) + "&docs.order="
                                + order,
                        "folders?select=id,docs(count)&docs.or=" + group(1) + "&order=docs(count).desc",
                        "folders?select=id,docs()&docs.and=" + group(1) + "&docs=" + pick("is.null", "not.is.null"),
                        "notes?select=id,docs" + inner + "(*)&docs.or=" + group(1) + "&order=docs("
                                + pick("title", "remark") + ")",
                        "notes?select=id,...docs" + inner + "(size,remark)&docs.not.and=" + group(1));
    }

    private String shape() {
        return pick(
                "*",
                "id,remark",
                "title,notes(*)",
                "id,notes!inner(id)",
                "id,folders(docs(*))",
                "id,notes(docs(remark))");
    }

    private String group(int depth) {
        return Stream.generate(() -> depth > 0 && random.nextInt(3) == 0
                        ? pick("and", "or", "not.and", "not.or") + group(depth - 1)
                        : comparison())
                .limit(1 + random.nextInt(3))
                .collect(joining(",", "(", ")"));
    }

    private String comparison() {
        return random.nextBoolean()
                ? pick("id", "size", "folder_id")
                        + pick(".", ".not.")
                        + pick("eq.", "gt.", "lt.", "neq.")
                        + random.nextInt(7)
                : pick("title", "remark", "owner_id")
                        + pick(".", ".not.")
                        + pick(
                                "like.S*",
                                "ilike.*e*",
                                "eq.bob",
                                "eq.a",
                                "gt.T",
                                "is.null",
                                "in.(ann,bob,a)",
                                "match.^S");
    }

    private Answer write(Client caller) {
        Client client = caller.prefer("return=representation");
        Client merging = caller.prefer("return=representation,resolution=" + pick("merge", "ignore") + "-duplicates");
        String docs = pick("/api/", "/rest/v1/") + "docs?select=" + shape();
        String id = Integer.toString(1 + random.nextInt(7));
        String changes = pick("title:'t'", "size:3", "owner_id:'bob'", "owner_id:'ann'", "remark:'r'", "folder_id:2");
        String row = "{id:" + id + "," + changes + "}";
        String child = pick(row, row, "{id:" + id + ",_delete:true}");
        String mode = "{_write_mode:'" + pick("diff", "replace", "append") + "',data:[";
        return switch (random.nextInt(9)) {
            case 0 -> client.post(docs, row);
            case 1 -> merging.post(docs, "[" + row + "]");
            case 2 -> client.patch(docs + "&or=" + group(1), "{" + changes + "}");
            case 3 -> client.delete(docs + "&and=" + group(1));
            case 4 -> client.put("/api/docs/" + id, "{" + changes + "}");
            case 5 -> client.put("/rest/v1/docs?id=eq." + id, row);
            case 6 -> client.put("/api/script", row);
            case 7 ->
                client.patch("/api/folders/" + pick("1", "2") + "?select=docs(*)", "{docs:" + mode + child + "]}}");
            default ->
                client.patch("/api/docs/" + id, "{notes:" + mode + "{id:" + (1 + random.nextInt(5)) + ",title:'n'}]}}");
        };
    }

    private String pick(String... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
