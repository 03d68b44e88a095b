package dev.basil.web.http;

import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.basil.util.error.Failure;
import org.junit.jupiter.api.Test;

class ValueBudgetTest {
    private final ValueBudget budget = new ValueBudget(10_000_000);

    @Test
    void oneBodyMayHoldAValueForEachThousandBytesOfHeap() {
        budget.new Share().growTo(10_000);
        expectRefusal(10_001, 413);
    }

    @Test
    void largeBodiesWaitForEachOtherAndSmallOnesDoNot() {
        ValueBudget.Share first = budget.new Share();
        first.growTo(4_000);
        first.growTo(10_000);
        budget.new Share().growTo(10_000);
        expectRefusal(1_001, 503);
        budget.new Share().growTo(1_000);

        first.release();
        budget.new Share().growTo(10_000);
        expectRefusal(1_001, 503);
    }

    private void expectRefusal(long values, int status) {
        assertThatExceptionOfType(Failure.class)
                .isThrownBy(() -> budget.new Share().growTo(values))
                .returns(status, Failure::status);
    }
}
