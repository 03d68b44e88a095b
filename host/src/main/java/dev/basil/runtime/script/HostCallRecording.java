package dev.basil.runtime.script;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What Java answered to the top-level code of a site's modules. Later contexts are given the same answers, so a seed
 * row is written once and every context starts out alike.
 */
final class HostCallRecording {
    private record Answer(
            String function,
            @Nullable Object value,
            @Nullable Failure failure) {}

    private final List<Answer> answers;
    private final boolean replays;
    private int position;
    private boolean within;

    HostCallRecording() {
        this(new ArrayList<>(), false);
    }

    private HostCallRecording(List<Answer> answers, boolean replays) {
        this.answers = answers;
        this.replays = replays;
    }

    HostCallRecording replay() {
        return new HostCallRecording(answers, true);
    }

    /** What a call leads to, such as a hook's own calls, is a part of it. */
    @Nullable
    Object answer(String function, Supplier<@Nullable Object> live) {
        if (within) {
            return live.get();
        }
        Answer answer = replays ? next(function) : record(function, live);
        if (answer.failure() != null) {
            throw answer.failure();
        }
        return answer.value();
    }

    boolean isReplay() {
        return replays;
    }

    private Answer next(String function) {
        if (position == answers.size() || !answers.get(position).function().equals(function)) {
            throw ErrorCode.SITE.failure("A module's top-level code must make the same calls each time it loads");
        }
        return answers.get(position++);
    }

    private Answer record(String function, Supplier<@Nullable Object> live) {
        within = true;
        try {
            answers.add(new Answer(function, live.get(), null));
        } catch (Failure failure) {
            answers.add(new Answer(function, null, failure));
        } finally {
            within = false;
        }
        return answers.get(answers.size() - 1);
    }
}
