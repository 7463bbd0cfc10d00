//! Other files of each kind, laid out as their publishers do. The values are invented.

use super::{assert_reads, file, lines};
use crate::data::cells_only;
use crate::support::*;
use esgkit::ErrorKind;

#[test]
fn shillers_real_dividend_does_not_pass_for_the_dividend() {
    let text = "Stock Market Data,,,,,,,,Cyclically / A. Author,,,,,,,,Adjusted / ,,,Consumer,,,,,Price / \
                ,S&P,,Price,,Long,,,Earnings / ,Comp.,Dividend,Index,Date,Interest,Real,Real,Ratio / \
                Date,P,D,CPI,Fraction,Rate GS10,Price,Dividend,CAPE / 1871.09,4,0.2,12,1871.71,5,100,6,NA / \
                1871.1,5,0.3,13,1871.79,6,110,7,NA / 1871.11,6,0.4,14,1871.88,7,120,8,18 / ,Nov price is Nov 1st close";
    let names = "date,p,d,cpi,fraction,rate_gs10,real_price,real_dividend,cape";
    assert!(lines(&call!("tidy", file(text))).starts_with(&format!("{names} / 1871-09,4,0.2,12,")));
    let options = "column.dividend=D;column=dividend;dividends=annual_rate;from=1871-11";
    assert_reads(text, options, "date,dividend / 1871-11,0.0333333333");
}

#[test]
fn a_bare_word_under_a_stack_does_not_pass_for_the_price() {
    let text = "Datum,S&P,Consumer / ,Comp.,Price / ,P,Index / 2001.01,1,2 / 2001.02,3,4 / 2001.03,5,6";
    assert_mentions(&refusal!("log_returns", file(text)), &["choose p or consumer_price_index"]);
    let unnamed = ",Nominal,Real / ,Price,Price / 2001.01,1,2 / 2001.02,3,4 / 2001.03,5,6";
    assert_reads(unnamed, "from=2001-03", "date,nominal,real / 2001-03,5,6");
}

#[test]
fn merged_cells_name_every_column_beneath_them() {
    let body = "2020-01,1,2,3,4 / 2020-02,5,6,7,8";
    for (header, names) in [
        (",Equity,,Bond, / Date,Price,Yield,Price,Yield", "equity_price,equity_yield,bond_price,bond_yield"),
        ("Price,Close,,High, / Ticker,A,B,A,B / Date,,,,", "close_a,close_b,high_a,high_b"),
        ("Ticker,A,A,B,B / Price,Open,Close,Open,Close / Date,,,,", "a_open,a_close,b_open,b_close"),
        ("Price,Close,Close,High,High / Ticker,A,B,A,B /  / Date,,,,", "close_a,close_b,high_a,high_b"),
        (",Real,Real,Cash,Cash /  / Date,Price,Rent,Price,Rent", "real_price,real_rent,cash_price,cash_rent"),
        ("Ticker,A,,B, / Price,Open,Close,Open,Close / Date,,,,", "a_open,a_close,b_open,b_close"),
        (",Prices,,, / Date,Open,High,Low,Close", "open,high,low,close"),
        ("Date,A+,A,A-,B", "a_plus,a,a_minus,b"),
    ] {
        assert_reads(&format!("{header} / {body}"), "", &format!("date,{names} / {body}"));
    }
    assert_reads(
        "x,a,b / y,c,d / 2020-01,1,2 / 2020-02,3,4",
        "header_rows=1:2;column=b d",
        "date,b_d / 2020-01,2 / 2020-02,4",
    );
}

#[test]
fn export_details_are_neither_names_nor_data() {
    let ons = "Title,CPI ANNUAL RATE / CDID,D7G7 / Source dataset ID,MM23 / PreUnit, / Unit,% / \
               Release date,17-01-2024 / Next release,14 February 2024 / Important notes, / 2020,1 / 2021,2 / \
               2020 Q3,3 / 2020 Q4,4 / 2021 Q1,5 / 2020 NOV,6 / 2020 DEC,7 / 2021 JAN,8";
    assert_reads(ons, "", "date,d7g7 / 2020,0.01 / 2021,0.02");
    assert_reads(ons, "frequency=quarterly", "date,d7g7 / 2020-09,0.03 / 2020-12,0.04 / 2021-03,0.05");
    assert_reads(ons, "table_number=3", "date,d7g7 / 2020-11,0.06 / 2020-12,0.07 / 2021-01,0.08");
    let rba = "F2 CAPITAL MARKET YIELDS / Title,Two year bond,Share index / Frequency,Daily,Daily / \
               Units,Per cent per annum,Index /  /  / Source,RBA,RBA / Publication date,02-Jan-2024,02-Jan-2024 / \
               Series ID,FCM2,FSI / 20-May-2013,2.5,4000 / 21-May-2013,2.6,4010 / 22-May-2013,2.7,4020";
    assert_reads(rba, "to=2013-05-21", "date,fcm2,fsi / 2013-05-20,0.025,4000 / 2013-05-21,0.026,4010");
    let bureau = ",Index Numbers ; Sydney ;,Change ; Sydney ; / Unit,Index Numbers,Percent / Collection Month,3,3 / \
                  Series Start,Sep-1948,Dec-1948 / No. Obs,303,302 / Series ID,A1,A2 / Sep-1948,3.7, / Dec-1948,3.8,2.7";
    assert_reads(bureau, "", "date,a1,a2 / 1948-09,3.7,#N/A / 1948-12,3.8,0.027");
    let fred = "DGS10,\"Market Yield, Percent, Daily\" /  / observation_date,DGS10 / 2020-01-02,1.5 / 2020-01-03,2.5";
    assert_reads(fred, "", "date,dgs10 / 2020-01-02,0.015 / 2020-01-03,0.025");
    let msci = "Index Level :,Price / Currency :,USD /  / Date,WORLD Standard / \"Dec 31, 1969\",100.000 / \
                \"Jan 30, 1970\",\"1,094.455\" /  / This information is the property of its publisher.";
    assert_reads(msci, "", "date,world_standard / 1969-12-31,100 / 1970-01-30,1094.455");
}

#[test]
fn units_are_read_wherever_they_are_stated() {
    let body = "2020,150,2.5 / 2021,160,3.5";
    for header in [
        "Bond yields (%) /  / year,close,y",
        "\"Yields, per cent per annum\" / year,close,y",
        "Yields % p.a. / year,close,y",
        "Rendite in Prozent / year,close,y",
        ",,(Unit : %) / year,close,y",
        "Unit:,Percent /  / year,close,y",
        "year,close,y / ,USD,Percent per annum",
        "year,close,y / Units,Index,percentage",
        ",,Yield (%) / year,close,y",
    ] {
        assert_reads(&format!("{header} / {body}"), "", "date,close,y / 2020,150,0.025 / 2021,160,0.035");
    }
    for title in ["Index and % change", "Shares rose 5%", "\"In per cent, unless stated\""] {
        assert_reads(&format!("{title} / year,close,y / {body}"), "", &format!("date,close,y / {body}"));
    }
    assert_reads("year,Spread (bps),BP / 2020,150,4 / 2021,160,5", "", "date,spread,bp / 2020,0.015,4 / 2021,0.016,5");
    let japan = "Interest Rate,,(Unit : %) / Date,1Y,40Y / 2020/3/4,-0.1,0.4 / 2024/3/5,0.1,2";
    assert_reads(japan, "to=2020", "date,1y,40y / 2020-03-04,-0.001,0.004");
}

#[test]
fn long_tables_are_filtered_or_spread() {
    let row = |month, geo, item, unit, value| format!(" / 2020-0{month},{geo},\"{item}\",{unit},81,{value},,1");
    let mut text = String::from("REF_DATE,GEO,Estimates,UOM,UOM_ID,VALUE,STATUS,DECIMALS");
    for month in 1..=2 {
        for (geo, base) in [("Canada", 0), ("Quebec", 10)] {
            text += &row(month, geo, "Index, close", "Index", 100 + base + month);
            text += &row(month, geo, "Yield", "Percent", base + month);
        }
    }
    assert_mentions(
        &refusal!("tidy", file(&text)),
        &["where.geo=Canada;where.estimates=Index, close", "spread_by=geo,estimates"],
    );
    assert_reads(
        &text,
        "where.geo=quebec;where.estimates=Yield;column=value",
        "date,value / 2020-01,0.11 / 2020-02,0.12",
    );
    assert_reads(
        &text,
        "where.geo=Canada;spread_by=estimates",
        "date,index_close,yield / 2020-01,101,0.01 / 2020-02,102,0.02",
    );
    assert_reads(
        &text,
        "spread_by=geo,estimates;column=quebec yield",
        "date,quebec_yield / 2020-01,0.11 / 2020-02,0.12",
    );

    let stacked = "ticker,date,open,close / A,2020-01,1,2 / A,2020-02,3,4 / B,2020-02,5,6 / B,2020-01,7,8";
    assert_reads(stacked, "spread_by=ticker;column=B", "date,open,close / 2020-01,7,8 / 2020-02,5,6");
    let curves = "date,term,rate / 2020-01,1,0.01 / 2020-01,10,0.02 / 2020-02,1,0.03 / 2020-02,10,0.04";
    assert_mentions(&refusal!("tidy", file(curves)), &["spread_by=term"]);
    assert_eq!(
        lookup(
            &call!("yield_curve", call!("tidy", file(curves), "spread_by=term"), 10, "instrument=zero"),
            "10",
            "rate"
        ),
        0.04
    );
    assert_reads("Series ID,Year,Period,Value / X,2019,M12,1 / X,2020,M01,2", "", "date,value / 2019-12,1 / 2020-01,2");
}

#[test]
fn years_may_run_across_under_titles_and_beside_labels() {
    let bank = "Data Source,World Development Indicators /  / Last Updated Date,2024-06-28 /  / \
                Country Name,Country Code,Indicator Name,Indicator Code,2019,2020,2021,2022, / \
                Aruba,ABW,\"Inflation (annual %)\",FP.CPI,4,,,, / Nowhere,NOW,\"Inflation (annual %)\",FP.CPI,,,,, / \
                South Africa,ZAF,\"Inflation (annual %)\",FP.CPI,4.5,3,5,7,";
    for options in ["column=South Africa", "column=ZAF", "where.country_code=ZAF"] {
        assert_reads(bank, options, "date,south_africa / 2019,0.045 / 2020,0.03 / 2021,0.05 / 2022,0.07");
    }
    let data_bank = "Country Name,Series Name,2019 [YR2019],2020 [YR2020],2021 [YR2021] / Chad,CPI,1,2,3 / Chad,GDP,4,5,.. / \
                     Peru,CPI,7,8,9 /  / Data from database: World Development Indicators";
    assert_reads(data_bank, "", "date,chad_cpi,chad_gdp,peru_cpi / 2019,1,4,7 / 2020,2,5,8 / 2021,3,#N/A,9");
    let canada = "Consumer Price Index / Frequency: Monthly /  / Products,January 2020,February 2020,March 2020 / \
                  All-items,136,137,138 / Food,150,151,152 /  / Footnotes: / 1,A remark on the weights";
    assert_reads(canada, "column=food", "date,food / 2020-01,150 / 2020-02,151 / 2020-03,152");
    assert_reads("Output / ,2019,2020,2021 / Mines,1,2,3 / Total,4,5,6", "column=total;to=2019", "date,total / 2019,4");
    let terms = "term,2019,2020,2021 / 1,0.01,0.02,0.03 / 5,0.04,0.05,0.06 / 10,0.07,0.08,0.09 / 20,0.1,0.11,0.12";
    assert_reads(terms, "orientation=across;column=5", "date,5 / 2019,0.04 / 2020,0.05 / 2021,0.06");
}

#[test]
fn quarters_may_run_across_with_the_newest_year_first() {
    let text = "Fund returns / Year,Q1,Q2,Q3,Q4,YTD / 2021,5%,6%,,,11.3% / 2020,,,3%,4%,7.1%";
    assert_reads(text, "", "date,value / 2020-09,0.03 / 2020-12,0.04 / 2021-03,0.05 / 2021-06,0.06");
    let turned = ",2019,2020,2021 / Q1,1,5,9 / Q2,2,6, / Q3,3,7, / Q4,4,8,";
    assert_reads(turned, "from=2020-12", "date,value / 2020-12,8 / 2021-03,9");
    let numbered = "year,1,2,3,4 / 2020,1,2,3,4 / 2021,5,6,7,8";
    assert_reads(numbered, "", "date,1,2,3,4 / 2020,1,2,3,4 / 2021,5,6,7,8");
    assert_reads(numbered, "orientation=across;from=2021-09", "date,value / 2021-09,7 / 2021-12,8");
}

#[test]
fn dates_that_are_numbers_are_never_taken_for_no_dates() {
    let quarters = "date,x / 1990-09,1 / 1990-12,2 / 1991-03,3 / 1991-06,4 / 1991-09,5";
    for (name, dates) in [
        ("date", ["19903", "19904", "19911", "19912", "19913"]),
        ("yyyyqq", ["199003", "199004", "199101", "199102", "199103"]),
        ("period", ["1990.3", "1990.4", "1991.1", "1991.2", "1991.3"]),
        ("time", ["1990.5", "1990.75", "1991", "1991.25", "1991.5"]),
    ] {
        let rows: String = dates.iter().zip(1..).map(|(date, value)| format!(" / {date},{value}")).collect();
        assert_reads(&format!("{name},x{rows}"), "", quarters);
    }
    assert_reads("timestamp,x / 1709562600,1 / 1709649000,2", "", "date,x / 2024-03-04,1 / 2024-03-05,2");
    assert_reads("date,x / 19901,1 / 19902,2 / 19903,3", "", "date,x / 1954-06-26,1 / 1954-06-27,2 / 1954-06-28,3");
}

#[test]
fn intraday_bars_make_daily_bars() {
    let text = "Date,Time,Open,High,Low,Close,Volume / 2024-03-05,1:00 PM,6,9,5,7,1 / 2024-03-05,11:00 AM,5,7,4,6,2 / \
                2024-03-04,12:30 PM,3,6,2,4,3 / 2024-03-04,9:30 AM,2,8,1,3,4";
    assert_reads(
        text,
        "frequency=daily",
        "date,open,high,low,close,volume / 2024-03-04,2,8,1,4,7 / 2024-03-05,5,9,4,7,3",
    );
    let serials = "date,close / 45355.4,1 / 45355.6,2 / 45356.4,3 / 45356.6,4";
    assert_reads(serials, "frequency=daily", "date,close / 2024-03-04,2 / 2024-03-05,4");
}

#[test]
fn a_chain_of_calls_and_puts_gives_the_side_that_is_out_of_the_money() {
    let mut text = String::from(
        "SOME INDEX,Last: 100,Change: 1 / \"Date: January 2, 2025\",Bid: 99,Ask: 101 / \
         Expiration Date,Calls,Bid,IV,Strike,Puts,Bid,IV / Thu Jan 02 2025,C,1,0.9,100,P,1,0.9",
    );
    let mut plain = String::from("spot,strike,years,rate,implied_vol");
    for (expiry, years, level) in [("Fri Jan 02 2026", 1, 0.2), ("Sat Jan 02 2027", 2, 0.21)] {
        for (strike, skew) in [(80, 0.04), (90, 0.02), (110, -0.01), (120, -0.015)] {
            let (call, put) = if strike < 100 { (0.0, level + skew) } else { (level + skew, 0.7) };
            text += &format!(" / {expiry},C,1,{call},{strike},P,1,{put}");
            plain += &format!(" / 100,{strike},{years},0.01,{}", level + skew);
        }
    }
    let options = "valuation_date=2025-01-02;constant.spot=100;constant.rate=0.01";
    assert_eq!(call!("fit", file(&text), "heston", options), call!("fit", file(&plain), "heston"));
    let dated = "quote_date,expiry,moneyness,iv / 2025-01-02,2026-01-02,1,0.2 / 2025-01-02,2027-01-02,1,0.3";
    let days = format!("{dated} / 2025-01-03,2026-01-03,1,0.4 / 2025-01-03,2027-01-03,1,0.5");
    assert_mentions(&refusal!("tidy", file(&days), "kind=quotes"), &["where.quote_date=2025-01-03"]);
    let first_day = "years,moneyness,implied_vol / 1,1,0.2 / 2,1,0.3";
    assert_reads(&days, "kind=quotes;where.quote_date=2025-01-02", first_day);
    assert_reads(dated, "kind=quotes", first_day);
}

#[test]
fn a_range_and_its_header_can_be_stated() {
    let text = "1,2,3,4 / x,2020,2021,junk / x,5,6,7 / x,8,9,10";
    assert_reads(text, "cells=B2:C4;header_rows=2", "observation,2020,2021 / 1,5,6 / 2,8,9");
    assert_reads(text, "cells=C3:C;header_rows=none", "observation,column_1 / 1,6 / 2,9");
    assert_refused(attempt!("tidy", file(text), "cells=B"), ErrorKind::Argument, &["B5:F200"]);
    assert_refused(attempt!("tidy", file(text), "cells=X:Z"), ErrorKind::Data, &["X:Z"]);
    assert_refused(attempt!("tidy", file(text), "header_rows=4"), ErrorKind::Argument, &["row 4"]);
    let split = cells_only(&file("year,close / 2000,999,5 / 2001,998,5"));
    assert_refused(attempt!("tidy", split), ErrorKind::Data, &["row 2"]);
}

#[test]
fn tidy_shows_what_it_decided_and_why() {
    let shown = lines(&call!("tidy", super::saved("fed_h15.csv"), "show=decisions"));
    let expected = ["region,the table runs from row 7 to row 21", "header,the names are in row 6", "\"time_period\""];
    assert_mentions(&shown, &expected);
    assert_mentions(&shown, &["units,column \"y01_n.b\" is in per cent,the table's units say so", "15 rows"]);
    let refused = lines(&call!("tidy", super::saved("long_form.csv"), "show=decisions;from=2002"));
    assert_mentions(&refused, &["header,the names are in row 1", "refusal", "spread_by=series"]);
}
