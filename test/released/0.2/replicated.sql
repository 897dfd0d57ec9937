--
-- PostgreSQL database dump
--

\restrict 0S6oWBUG4UaRgrROkuWdyyfeJYvEGrGf1qGh7rsfccVjdyw95mG1CajFLbmJMhK

-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

--
-- Name: rsmt; Type: SCHEMA; Schema: -; Owner: -
--

CREATE SCHEMA rsmt;


SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: folders; Type: TABLE; Schema: rsmt; Owner: -
--

CREATE TABLE rsmt.folders (
    id integer NOT NULL,
    network bytea NOT NULL,
    prefix text NOT NULL,
    entries bigint DEFAULT 0 NOT NULL,
    swept bigint DEFAULT 0 NOT NULL,
    term bigint DEFAULT 0 NOT NULL
);


--
-- Name: folders_id_seq; Type: SEQUENCE; Schema: rsmt; Owner: -
--

ALTER TABLE rsmt.folders ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME rsmt.folders_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: log; Type: TABLE; Schema: rsmt; Owner: -
--

CREATE TABLE rsmt.log (
    folder integer NOT NULL,
    "position" bigint NOT NULL,
    kind text NOT NULL,
    shard text NOT NULL,
    old_root bytea NOT NULL,
    entry bytea NOT NULL
);
ALTER TABLE ONLY rsmt.log ALTER COLUMN entry SET STORAGE EXTERNAL;


--
-- Name: queue; Type: TABLE; Schema: rsmt; Owner: -
--

CREATE TABLE rsmt.queue (
    folder integer NOT NULL,
    id bigint NOT NULL,
    key bytea NOT NULL,
    request bytea NOT NULL
);


--
-- Name: queue_id_seq; Type: SEQUENCE; Schema: rsmt; Owner: -
--

ALTER TABLE rsmt.queue ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME rsmt.queue_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: version; Type: TABLE; Schema: rsmt; Owner: -
--

CREATE TABLE rsmt.version (
    version integer
);


--
-- Data for Name: folders; Type: TABLE DATA; Schema: rsmt; Owner: -
--

INSERT INTO rsmt.folders OVERRIDING SYSTEM VALUE VALUES (1, '\x9a856802973efc8c24b05d3aa592f01c29740cb4c3101516d717a867781b4ba5', '', 3, 2, 1);


--
-- Data for Name: log; Type: TABLE DATA; Schema: rsmt; Owner: -
--

INSERT INTO rsmt.log VALUES (1, 0, 'batch', '', '\x', '\x52534d54280100000000000000000002111111111111111111111111111111111111111111111111111111111111111100000020aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa00999999999999999999999999999999999999999999999999999999999999999900000020bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb005b3b54eebf3428c7656d58109826bf20');
INSERT INTO rsmt.log VALUES (1, 1, 'batch', '', '\x159745030675b782aa7d158d7cc6feab4a14838e2f6ef9d0d479442035a2d2b5', '\x52534d542801000000000001159745030675b782aa7d158d7cc6feab4a14838e2f6ef9d0d479442035a2d2b500000001555555555555555555555555555555555555555555555555555555555555555500000020cccccccccccccccccccccccccccccccccccccccccccccccccccccccccccccccc00275ee36c582e651f1dcae040e4ecaa87');
INSERT INTO rsmt.log VALUES (1, 2, 'split', '', '\x464cf640556f0c4977509e392526d66ea28256d7c3afea9c8b1716806f5ab58d', '\x52534d542801020000000001464cf640556f0c4977509e392526d66ea28256d7c3afea9c8b1716806f5ab58d00000000760f583701475127aeb3d654b2b1df2b');


--
-- Data for Name: queue; Type: TABLE DATA; Schema: rsmt; Owner: -
--

INSERT INTO rsmt.queue OVERRIDING SYSTEM VALUE VALUES (1, 2, '\x7777777777777777777777777777777777777777777777777777777777777777', '\xddddddddddddddddddddddddddddddddddddddddddddddddddddddddddddddddf9740a8ccd372b16dce2bc5253d3170f');


--
-- Data for Name: version; Type: TABLE DATA; Schema: rsmt; Owner: -
--

INSERT INTO rsmt.version VALUES (1);


--
-- Name: folders_id_seq; Type: SEQUENCE SET; Schema: rsmt; Owner: -
--

SELECT pg_catalog.setval('rsmt.folders_id_seq', 3, true);


--
-- Name: queue_id_seq; Type: SEQUENCE SET; Schema: rsmt; Owner: -
--

SELECT pg_catalog.setval('rsmt.queue_id_seq', 2, true);


--
-- Name: folders folders_network_prefix_key; Type: CONSTRAINT; Schema: rsmt; Owner: -
--

ALTER TABLE ONLY rsmt.folders
    ADD CONSTRAINT folders_network_prefix_key UNIQUE (network, prefix);


--
-- Name: folders folders_pkey; Type: CONSTRAINT; Schema: rsmt; Owner: -
--

ALTER TABLE ONLY rsmt.folders
    ADD CONSTRAINT folders_pkey PRIMARY KEY (id);


--
-- Name: log log_pkey; Type: CONSTRAINT; Schema: rsmt; Owner: -
--

ALTER TABLE ONLY rsmt.log
    ADD CONSTRAINT log_pkey PRIMARY KEY (folder, "position");


--
-- Name: queue queue_folder_key_key; Type: CONSTRAINT; Schema: rsmt; Owner: -
--

ALTER TABLE ONLY rsmt.queue
    ADD CONSTRAINT queue_folder_key_key UNIQUE (folder, key);


--
-- Name: queue queue_pkey; Type: CONSTRAINT; Schema: rsmt; Owner: -
--

ALTER TABLE ONLY rsmt.queue
    ADD CONSTRAINT queue_pkey PRIMARY KEY (folder, id);


--
-- Name: one_successor; Type: INDEX; Schema: rsmt; Owner: -
--

CREATE UNIQUE INDEX one_successor ON rsmt.log USING btree (folder, shard, old_root) WHERE (kind = 'batch'::text);


--
-- Name: log log_folder_fkey; Type: FK CONSTRAINT; Schema: rsmt; Owner: -
--

ALTER TABLE ONLY rsmt.log
    ADD CONSTRAINT log_folder_fkey FOREIGN KEY (folder) REFERENCES rsmt.folders(id);


--
-- PostgreSQL database dump complete
--

\unrestrict 0S6oWBUG4UaRgrROkuWdyyfeJYvEGrGf1qGh7rsfccVjdyw95mG1CajFLbmJMhK

