"""Small files in the shapes that publishers and programs write. Every number here is invented."""

# ruff: noqa: E501

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

import sslab as ss

GAP = np.nan

# name: (the file, the column asked for, its first time, its values)
FILES = {
    "central bank, monthly by first days": (
        '"data";"valor"\n"01/11/2019";"0,38"\n"01/12/2019";"0,37"\n"01/01/2020";"1,40"\n'
        '"01/02/2020";"0,29"\n',
        "valor", "2019-11", [0.38, 0.37, 1.4, 0.29]),
    "the same, month first": (
        "date,v\n11/01/2019,1\n12/01/2019,2\n01/01/2020,3\n02/01/2020,4\n", "v", "2019-11", [1, 2, 3, 4]),
    "every day, with trailing commas and short rows": (
        "\ufeffData,Índice,\r\n12/03/2021,10.5,\r\n13/03/2021,\r\n14/03/2021,\r\n16/03/2021,11,\r\n",
        "Índice", "2021-03-12", [10.5, GAP, GAP, GAP, 11]),
    "trading days with a dot for a holiday": (
        "observation_date,RATE\n2024-05-23,1.25\n2024-05-24,1.5\n2024-05-27,.\n2024-05-28,2\n",
        "RATE", "2024-05-23", [1.25, 1.5, GAP, 2]),
    "quarters by first days": (
        "DATE,GDP\n2019-07-01,1.5\n2019-10-01,2\n2020-04-01,3\n", None, "2019Q3", [1.5, 2, GAP, 3]),
    "last working days of months": (
        "d,v\n2021-01-29,1\n2021-02-26,2\n2021-04-30,3\n", None, "2021-01", [1, 2, GAP, 3]),
    "weeks": ("d,v\n2021-01-02,1\n2021-01-09,2\n2021-01-23,3\n", None, "2021-01-02", [1, 2, GAP, 3]),
    "numbered weeks": ("d,v\n2020-W52,1\n2020-W53,2\n2021-W02,3\n", None, "2020-12-21", [1, 2, GAP, 3]),
    "share prices under three header rows": (
        "Price,Close,Close,Volume\nTicker,AAA,BBB,AAA\nDate,,,\n2024-03-08 00:00:00-05:00,1.5,7,100\n"
        "2024-03-11 00:00:00-04:00,2.5,8,200\n", "Close, BBB", "2024-03-08", [7, 8]),
    "a quotes site in Portuguese": (
        '"Data","Último","Vol.","Var%"\n"15.03.2021","105.070","9,1M","0,58%"\n'
        '"12.03.2021","104.460","8,7M","-1,20%"\n', "Último", "2021-03-12", [104460, 105070]),
    "a quotes site in English": (
        '"Date","Price","Change %"\n"Mar 15, 2021","1,050.70","0.58%"\n"Mar 12, 2021","998.10","-1.2%"\n',
        "Price", "2021-03-12", [998.1, 1050.7]),
    "titles, month names and a legend": (
        "Tabela 12 - Preços, por mês (desde dezembro/1999)\nBrasil\nMês\t\ndezembro 1999\t...\n"
        'janeiro 2000\t0.5\nmarço 2000\t0.25\nFonte: um instituto\n\nSímbolo\tSignificado\n0\t"Zero,\nou quase"\n',
        None, "1999-12", [GAP, 0.5, GAP, 0.25]),
    "months across, as decimals": (
        "Preços (dez. 1993=100)\nSigla,Código,Nome,1950.09,1950.10,1950.11,\nBR,0,Brasil,1.5E-12,2E-12,3E-12,\n",
        "Brasil", "1950-09", [1.5e-12, 2e-12, 3e-12]),
    "October after a spreadsheet": ("Data,v\n1950.09,1\n1950.1,2\n1950.11,3\n", None, "1950-09", [1, 2, 3]),
    "countries by years": (
        '"Source","Indicators",\n\n"Updated","2020-02-03",\n\n"Country Name","Code","Indicator","1990","1991","1992",\n'
        '"Aland","ALA","Exports","","","",\n"Borduria, Rep.","BOR","Exports","1990","","1992",\n'
        '"Syldavia","SYL","Exports","2001","2002","2004",\n', "BOR", "1990", [1990, GAP, 1992]),
    "a data bank's query": (
        "Series Name,Country Name,1990 [YR1990],1991 [YR1991]\nExports,Borduria,..,2.5\nImports,Borduria,3,4\n"
        "Exports,Syldavia,5,6\n,,,\nLast Updated: 01/28/2025,,,\n", "Exports, Borduria", "1990", [GAP, 2.5]),
    "years across, newest first, with flags": (
        "unit,geo\\time\t2012 \t2011 \t2010 \nPC,AA\t: \t1.5 e\t2.5 \nPC,BB\t3.5 bp\t: c\t4.5 \n",
        "PC,BB", "2010", [4.5, GAP, 3.5]),
    "years across, with columns of flags": (
        "TIME;2010;;2011;;2012;\nGEO (Labels);;;;;;\nAland;1,5;b;2,5;;3,5;p\nBorduria;4;;5;e;:;\n",
        "Aland", "2010", [1.5, 2.5, 3.5]),
    "years across, with quarters beneath": (
        ";2019;;2020;\n;T3;T4;T1;T2\nPIB;1,5;2;3;4\nConsumo;5;6;7;8\n", "PIB", "2019Q3", [1.5, 2, 3, 4]),
    "years across, with variables beneath": (
        "UF;2019;;2020;;2021;\n;Área;Valor;Área;Valor;Área;Valor\nAcre;1;2;3;4;5;6\nPará;7;8;9;10;11;12\n",
        "Valor, Acre", "2019", [2, 4, 6]),
    "dates across and no labels": ("2001,2002,2003\n5,6,7\n", None, "2001", [5, 6, 7]),
    "stacked, newest first": (
        "Grupo;Tipo;Periodo;Total\nGeneral;Índice;2024M02;101,250\nGeneral;Índice;2024M01;100,125\n"
        "General;Variación;2024M02;1,1\nGeneral;Variación;2024M01;-0,2\n", "Índice", "2024-01", [100.125, 101.25]),
    "stacked, with codes, flags and a date of update": (
        "LAST UPDATE,geo,code,TIME_PERIOD,OBS_VALUE,OBS_FLAG,DECIMALS\n"
        + "".join(f"14/03/24 23:00:00,{geo},{code},{year},{code + year % 10}.5,{'p' * (year > 2021)},1\n"
                  for geo, code in (("AA", 10), ("BB", 20)) for year in (2020, 2021, 2022)),
        "BB", "2020", [20.5, 21.5, 22.5]),
    "stacked by a number": (
        "id,year,y\n1,2000,1.5\n1,2001,2.5\n1,2002,3\n2,2000,4\n2,2001,5\n2,2002,6\n", "2", "2000", [4, 5, 6]),
    "stacked under merged cells": (
        "País;Ano;PIB\nAland;2000;1\n;2001;2\n;2002;3\nBorduria;2000;4\n;2001;5\n;2002;6\n", "Borduria", "2000", [4, 5, 6]),
    "stacked, with little overlap": (
        "Entity,Year,v\nAland,2000,1\nAland,2001,2\nBorduria,2001,3\nBorduria,2002,4\n", "Aland", "2000", [1, 2, GAP]),
    "stacked, with no overlap": (
        "Entity,Year,v\nAland,2000,1\nAland,2001,2\nBorduria,2002,3\nBorduria,2003,4\n", None, "2000", [1, 2, 3, 4]),
    "years, then quarters, under metadata": (
        '"Title","Output"\n"CDID","ABCD"\n"Release date","13-02-2025"\n"Important notes",""\n"2019","10"\n'
        '"2019 Q1","1"\n"2019 Q2","2"\n"2019 Q3","3"\n"2019 Q4","4"\n', "Output", "2019Q1", [1, 2, 3, 4]),
    "year and period, with a yearly mean": (
        "Series ID,Year,Period,Value\nAB1,2019,M11,1.5\nAB1,2019,M12,2\nAB1,2019,M13,9\nAB1,2020,M01,3\n",
        "Value", "2019-11", [1.5, 2, 3]),
    "year, month and day": (
        "dia;mes;ano;chuva\n30;1;2021;1,5\n31;1;2021;0\n2;2;2021;3\n", None, "2021-01-30", [1.5, 0, GAP, 3]),
    "months, one of them saved as a day": ("m,v\nJan 2011,1\n2/1/2011,2\nMar 2011,3\n", None, "2011-01", [1, 2, 3]),
    "a year written once": (
        "Ano;Mês;Taxa\n2019;Nov;1,5\n;Dez;2\n2020;Jan;3\n;Fev;4\nFonte: nossa;;\n", None, "2019-11", [1.5, 2, 3, 4]),
    "year and quarter": ("year,quarter,v\n2019,2,1\n2019,3,2\n2019,4,3\n", None, "2019Q2", [1, 2, 3]),
    "year and the first months": ("year,month,v\n2019,1,1\n2019,2,2\n2019,3,3\n", None, "2019-01", [1, 2, 3]),
    "an observatory's text file": (
        "# Monthly means, 2001 to 2002\n#\n# year month mean\n2001  11  370.5\n2001  12  -99.99\n2002   1  371.25\n",
        "mean", "2001-11", [370.5, GAP, 371.25]),
    "years by quarters": ("Year,Q1,Q2,Q3,Q4\n2000,1,2,3,4\n2001,5,6,7,\n", None, "2000Q1", [1, 2, 3, 4, 5, 6, 7, GAP]),
    "quarters by years": (";2000;2001\nT1;1;5\nT2;2;6\nT3;3;7\nT4;4;8\n", None, "2000Q1", [1, 2, 3, 4, 5, 6, 7, 8]),
    "years by months, with a mean": (
        "Anomalies\nYear,Jan,Feb,J-D\n1900,-.18,***,-.15\n1901,.05,.1,.07\n", "J-D", "1900", [-0.15, 0.07]),
    "R's write.csv": ('"","time","value"\n"1",1950,NA\n"2",1950.25,8\n"3",1950.75,7\n', None, "1950Q1", [GAP, 8, GAP, 7]),
    "R's write.csv2, monthly": (
        '"";"time";"x"\n"1";1950,83333333333;1\n"2";1950,91666666667;2\n"3";1951;3,5\n', None, "1950-11", [1, 2, 3.5]),
    "R's write.table": ('"year" "y"\n"1" 1950 3.5\n"2" 1951 4\n"3" 1952 5\n', "y", "1950", [3.5, 4, 5]),
    "R's vector": ('"","x"\n"1",3.5\n"2",4\n"3",5\n', "x", "1", [3.5, 4, 5]),
    "pandas, unnamed": (",0\n0,3.5\n1,\n2,5.0\n", None, "0", [3.5, GAP, 5]),
    "pandas, with its index": (",date,v\n0,2020-01-31,1\n1,2020-02-29,2\n", None, "2020-01", [1, 2]),
    "pandas, one column": ('v\n1.5\n""\n2.5\n', "v", "1", [1.5, GAP, 2.5]),
    "a counter that skips": ("t,y\n1,5\n2,6\n3,7\n5,8\n", None, "1", [5, 6, 7, GAP, 8]),
    "one column under a comment": ("# Flow, 1871-1970, part 1\n1120\n 963\n1210\n", None, "1", [1120, 963, 1210]),
    "one column of what could be years": ("2001\n2002\n2003\n", None, "1", [2001, 2002, 2003]),
    "a rule under the names": ("a    b\n---  ---\n4    1.5\n9    2\n", "b", "1", [1.5, 2]),
    "one column called x": ("x\n4\n5\n7\n", "x", "1", [4, 5, 7]),
    "one column of decimal commas": ("12,5\n13,25\n11,75\n", None, "1", [12.5, 13.25, 11.75]),
    "the same with a name": ("Preço, R$\n12,5\n18,25\n11,75\n", "Preço, R$", "1", [12.5, 18.25, 11.75]),
    "one row of values": ("3.5, 4, 5.25, 6, 2, 7\n", None, "1", [3.5, 4, 5.25, 6, 2, 7]),
    "years and whole numbers": ("2000,15\n2001,7\n2002,30\n", None, "2000", [15, 7, 30]),
    "values that could be years": ("year,v\n1990,2001\n1991,2003\n1992,2004\n", None, "1990", [2001, 2003, 2004]),
    "no dates, and values near 2000": ("a,b\n1950,1.5\n2044,2\n1890,3\n2010,4\n", "a", "1", [1950, 2044, 1890, 2010]),
    "spaces and decimal commas": ("2000  1,5\n2001  2,25\n", None, "2000", [1.5, 2.25]),
    "money": (
        "mês;saldo\njan/99;R$ 1.234,50\nfev/99;-R$ 20,00\nmar/99;(3,50)\nabr/99;−1\u00a0000,5 €\nmai/99;#N/D\n",
        None, "1999-01", [1234.5, -20, -3.5, -1000.5, GAP]),
    "thousands beside hundreds": ("ano;v\n2000;987\n2001;1.012\n", None, "2000", [987, 1012]),
    "a total below": ("year,v\n2000,1\n2001,2\nTotal,3\n", None, "2000", [1, 2]),
    "provisional years": ("Año;v\n2020;1\n2021 (P);2\n2022*;3\n", None, "2020", [1, 2, 3]),
    "seasons": ("safra;t\n2010/11;1\n2011/12;2\n2012/13;3\n", None, "2010", [1, 2, 3]),
    "half-years": ("p,v\n2019-S2,1\n2020-S1,2\n2021-S1,3\n", None, "2019-07", [1, 2, GAP, 3]),
    "a spreadsheet's day counts": ("Date,v\n43831,1\n43862,2\n43891,3\n", None, "2020-01", [1, 2, 3]),
    "seconds since 1970": (
        "timestamp,v\n1578009600,1\n1578096000,2\n1578182400,3\n", None, "2020-01-03", [1, 2, 3]),
    "a date and an hour": (
        "Data;Hora;v\n13/01/2020;10:00;1\n13/01/2020;11:00;2\n14/01/2020;10:00;3\n", None, "2020-01-13 10:00:00", [1, 2, 3]),
    "a date and its hour, called the time": (
        "Date,Time,v\n2020-01-13,22,1\n2020-01-13,23,2\n2020-01-14,0,3\n", None, "2020-01-13 22:00:00", [1, 2, 3]),
    "minutes written like dates": (
        "Date;Time;v\n13/01/2020;10.01.00;1\n13/01/2020;10.02.00;2\n13/01/2020;10.03.00;3\n", None, "2020-01-13 10:01:00", [1, 2, 3]),
    "stacked, with a time that was measured": (
        "runner,date,time\nA,2020-01-13,1130\nB,2020-01-13,1215\nA,2020-01-20,1122\nB,2020-01-20,1201\n", "B", "2020-01-13", [1215, 1201]),
    "a stray quote": ('"Prices, in US$\nyear,v\n2000,1\n2001,2\n', "v", "2000", [1, 2]),
    "a declared separator": ("sep=;\nano;v\n2000;1,5\n2001;2\n", "v", "2000", [1.5, 2]),
    "a web page": (
        '<table><tr><th colspan="3">Variação</th></tr><tr><th></th><th rowspan="2">200005#maio 2000</th>'
        '<th rowspan="2">200006#junho 2000</th></tr><tr><th></th></tr><tr><th>Brasil</th><td>0,5<sup>1</sup></td>'
        "<td>-0,25</td></tr><tr><td>Fonte: nossa</td></tr></table>", "Brasil", "2000-05", [0.5, -0.25]),
}  # fmt: skip


@pytest.mark.parametrize("name", FILES)
def test_a_file_reads_as_its_publisher_meant(name):
    text, column, first, values = FILES[name]
    series = ss.read_series(text.encode(), column)
    np.testing.assert_array_equal(series, values)
    assert str(series.index[0]).removesuffix(" 00:00:00") == first


@pytest.mark.parametrize("name", FILES)
def test_the_guesses_given_back_as_settings_repeat_the_reading(name):
    table = ss.read_table(FILES[name][0].encode())
    again = ss.read_table(FILES[name][0].encode(), **table.attrs["guesses"])
    pd.testing.assert_frame_equal(again, table)
    assert again.attrs["guesses"] == {}


@pytest.mark.parametrize(
    ("first", "labels"),
    [
        ("2019Q4", "2019Q4|2020Q1; 2019-Q4|2020-Q1; 2019 T4|2020 T1; Q4 2019|Q1 2020; 4T19|1T20; 19Q4|20Q1"),
        ("2019Q4", "4º trimestre 2019|1º trimestre 2020; 4th quarter 2019|1st quarter 2020; 2019.IV|2020.I"),
        ("2019Q4", "2019TIV|2020TI; 2019:4|2020:1; 2019.4|2020.1; 201904|202001; 4t trimestre de 2019|1r trimestre de 2020"),
        ("2019-12", "2019M12|2020M01; 2019-12|2020-01; 12/2019|1/2020; 201912|202001; 2019 DEC|2020 JAN"),
        ("2019-12", "dez/19|jan/20; dic.-19|ene.-20; Dec-19|Jan-20; desembre del 2019|gener del 2020; 2019m12|2020m1"),
        ("2019-12", "out-nov-dez 2019|nov-dez-jan 2020; 12.2019|01.2020; 2019.958|2020.042"),
        ("1999-12", "dez/99|jan/00; 31/12/99|31/01/00; 19991231|20000131"),
        ("2020-03-31", "31 de março de 2020|1 de abril de 2020; 31 de març de 2020|1 d'abril de 2020; 31mar2020|01apr2020"),
        ("2020-03-31", "3/31/2020|4/1/2020; 31.03.2020|01.04.2020; 2020/03/31|2020/04/01; Tue, 31 Mar 2020|Wed, 1 Apr 2020"),
    ],
)  # fmt: skip
def test_ways_to_write_two_successive_times(first, labels):
    for pair in labels.split("; "):
        earlier, later = pair.split("|")
        series = ss.read_series(f"period\tv\n{later}\t2\n{earlier}\t1\n".encode())
        assert str(series.index[0]).removesuffix(" 00:00:00") == first, pair
        assert series.tolist() == [1, 2], pair


def test_a_zip_of_data_and_metadata_gives_the_data():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("Metadata.csv", "code,note\nAB,Exports of goods\n")
        archive.writestr("Data.csv", "country,2000,2001,2002\nAland,1,2,3\n")
    series = ss.read_series(packed.getvalue())
    assert series.to_dict() == {2000: 1, 2001: 2, 2002: 3}
    assert series.attrs["guesses"]["sheet"] == "Data.csv"


def test_a_gzip_file_is_read_from_its_path(tmp_path):
    path = tmp_path / "data.tsv.gz"
    path.write_bytes(gzip.compress(b"year\tv\n2000\t1\n2001\t2\n"))
    assert (
        ss.read_series(path).to_dict() == ss.read_series(str(path)).to_dict() == {2000: 1, 2001: 2}
    )
