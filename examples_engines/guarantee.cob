*> examples_c/guarantee.c in COBOL: a ten-year money-back guarantee by risk-neutral scenarios, then its exact price.
*> Text ends in a zero byte (Z"..."), a double is COMP-2, and a size_t or uint64_t goes BY VALUE SIZE 8.
IDENTIFICATION DIVISION.
PROGRAM-ID. guarantee.

DATA DIVISION.
WORKING-STORAGE SECTION.
01 scenario-count  BINARY-DOUBLE UNSIGNED VALUE 10000.
01 batch-count     BINARY-DOUBLE UNSIGNED VALUE 1000.
01 batch-length    BINARY-DOUBLE UNSIGNED VALUE 2000.
01 months          BINARY-DOUBLE UNSIGNED VALUE 120.
01 random-seed     BINARY-DOUBLE UNSIGNED VALUE 42.
01 first-scenario  BINARY-DOUBLE UNSIGNED.
01 fund            COMP-2 VALUE 100.
01 guaranteed      COMP-2 VALUE 100.
01 years           COMP-2 VALUE 10.
01 rate            COMP-2 VALUE 0.06.
01 fee             COMP-2 VALUE 0.03.
01 run-options     PIC X(80) VALUE Z"rate=0.06;dividend_yield=0.03;series=index,discount;every=120".
01 model           USAGE POINTER.
01 call-status     BINARY-LONG.
01 error-text      PIC X(512) VALUE SPACES.
01 error-capacity  BINARY-DOUBLE UNSIGNED VALUE 512.
01 batch.
   05 scenario-end OCCURS 1000 INDEXED BY i.
      10 growth    COMP-2.
      10 discount  COMP-2.
01 total           PIC 9(12)V9(12) COMP-3 VALUE 0.
01 exact           COMP-2.
01 shown           PIC Z(5)9.9(6).

PROCEDURE DIVISION.
    CALL STATIC "esg_model_new" USING BY CONTENT Z"hardy-tse" BY REFERENCE model RETURNING call-status
    PERFORM check-status
    PERFORM VARYING first-scenario FROM 0 BY batch-count UNTIL first-scenario >= scenario-count
        CALL STATIC "esg_simulate" USING BY VALUE model
            BY VALUE SIZE 8 random-seed first-scenario batch-count months
            BY REFERENCE run-options batch BY VALUE SIZE 8 batch-length RETURNING call-status
        PERFORM check-status
        PERFORM VARYING i FROM 1 BY 1 UNTIL i > batch-count
            IF guaranteed > fund * growth (i)
                COMPUTE total ROUNDED = total + (guaranteed - fund * growth (i)) * discount (i)
            END-IF
        END-PERFORM
    END-PERFORM
    COMPUTE shown ROUNDED = total / scenario-count
    DISPLAY "simulated " FUNCTION TRIM (shown)

    CALL STATIC "esg_put_price" USING BY VALUE model fund guaranteed years rate fee
        BY REFERENCE exact RETURNING call-status
    PERFORM check-status
    COMPUTE shown ROUNDED = exact
    DISPLAY "exact " FUNCTION TRIM (shown)
    CALL STATIC "esg_model_free" USING BY VALUE model RETURNING OMITTED
    STOP RUN RETURNING 0.

check-status.
    IF call-status NOT = 0
        CALL STATIC "esg_last_error" USING BY REFERENCE error-text BY VALUE SIZE 8 error-capacity
        INSPECT error-text REPLACING ALL LOW-VALUE BY SPACE
        DISPLAY FUNCTION TRIM (error-text) UPON SYSERR
        STOP RUN RETURNING 1
    END-IF.
