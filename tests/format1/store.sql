PRAGMA application_id = 1296581187;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('v3.2.0.a');
CREATE TABLE plans (id TEXT PRIMARY KEY, used REAL, plan TEXT);
INSERT INTO "plans" VALUES('4c16ddc4ee19824e220ed5c7902d2118',1.79775398797841072084e+09,'{"title":"","command":"mhbench run tests/format1/study.toml","problem":"drdrp","suite":"drdrp-small/1","independent":true,"budget":{"time":null,"evaluations":5},"seeds":[0],"cases":[{"name":"drdrp-small/1","digest":"22599b20dc3c01ac69d6fd52c2cf33b0","reference":{"value":932838.6546,"proven":true,"source":"exact","tolerance":0.0001},"factors":{"tight":0.0},"published":[],"notes":[]}],"algorithms":[{"label":"lh","name":"lh","params":{"local_search":true,"intensify":0.5,"relaxation":"site","step_rule":"deflected","step_size":0.5,"step_patience":8,"deflection":0.3,"iterations":0,"steps":5},"identity":"58f63e5b74e3050b84f3a2fcfac6f28b","swept":[]},{"label":"acs:ants=3","name":"acs","params":{"local_search":true,"intensify":0.5,"ants":3,"beta":2.0,"visibility":"marginal","q0":0.9,"evaporation":0.1,"local_evaporation":0.1},"identity":"d837312763f944d484f3a2fcfac6f28b","swept":["ants"]}],"machine":""}');
CREATE TABLE provenance (id TEXT PRIMARY KEY, facts TEXT);
INSERT INTO "provenance" VALUES('3122cd9270afb9afd82a389678d98ae6','{"machine":"AMD EPYC (family 25 model 1), Linux x86_64","host":"example","python":"3.11.7","versions":{"mhbench":"0.1.0","mhbench-tsp":"0.1.0","mhbench-annealing":"0.1.0","numpy":"2.4.6","numba":"0.68.1","highspy":"1.16.1","pyscipopt":"6.3.0"}}');
CREATE TABLE runs (
        key TEXT NOT NULL, machine TEXT NOT NULL, problem TEXT, instance TEXT, algorithm TEXT,
        params TEXT, seed INTEGER, budget_time REAL, budget_evaluations INTEGER,
        status TEXT, objective REAL, lower_bound REAL, seconds REAL, evaluations INTEGER,
        seconds_to_best REAL, message TEXT, traceback TEXT, solution TEXT, trace TEXT,
        provenance TEXT REFERENCES provenance, checksum INTEGER, PRIMARY KEY (key, machine));
CREATE TABLE studies (
	study_id INTEGER NOT NULL, 
	study_name VARCHAR(512) NOT NULL, 
	PRIMARY KEY (study_id)
);
INSERT INTO "studies" VALUES(1,'drdrp exact 5fab6ba7f9');
CREATE TABLE study_directions (
	study_direction_id INTEGER NOT NULL, 
	direction VARCHAR(8) NOT NULL, 
	study_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	PRIMARY KEY (study_direction_id), 
	UNIQUE (study_id, objective), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_directions" VALUES(1,'MINIMIZE',1,0);
CREATE TABLE study_system_attributes (
	study_system_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_system_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
CREATE TABLE study_user_attributes (
	study_user_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_user_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_user_attributes" VALUES(1,1,'mhbench:format','1');
INSERT INTO "study_user_attributes" VALUES(2,1,'mhbench:outcome','{"study": "drdrp exact 5fab6ba7f9", "problem": "drdrp", "algorithm": "exact", "suite": "drdrp-small/1", "budget": {"time": null, "evaluations": 1}, "objective": "anytime", "best_params": {"intensify": 0.5, "dive": 0.3}, "best_trial": 0, "spec": "exact:intensify=0.5:dive=0.3", "command": "mhbench compare --instances drdrp-small/1 --problem drdrp --algorithms exact --evaluations 1", "importance": {}, "validation": {"instances": ["drdrp-small/1"], "seeds": [1000500, 1000501, 1000502, 1000503, 1000504, 1000505, 1000506, 1000507, 1000508, 1000509, 1000510, 1000511, 1000512, 1000513, 1000514, 1000515, 1000516, 1000517, 1000518, 1000519, 1000520, 1000521, 1000522, 1000523, 1000524, 1000525, 1000526, 1000527, 1000528, 1000529], "unseen_instances": false, "unit": "seed", "default": 0.6896849994040898, "tuned": 0.6896849994040898, "difference": 0.0, "interval": [0.0, 0.0], "better": false, "verdict": "Validated on 30 fresh seeds only, as there is just one instance: no settings beat the defaults. Keep the defaults."}, "trials": [{"number": 0, "state": "complete", "params": {"intensify": 0.5, "dive": 0.3}, "value": 0.6896849994040898, "runs": 12, "failures": []}, {"number": 1, "state": "complete", "params": {"intensify": 0.7509, "dive": 0.8979}, "value": 0.6896849994040898, "runs": 12, "failures": []}]}');
CREATE TABLE trial_heartbeats (
	trial_heartbeat_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	heartbeat DATETIME NOT NULL, 
	PRIMARY KEY (trial_heartbeat_id), 
	UNIQUE (trial_id), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_intermediate_values (
	trial_intermediate_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	step INTEGER NOT NULL, 
	intermediate_value FLOAT, 
	intermediate_value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_intermediate_value_id), 
	UNIQUE (trial_id, step), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_intermediate_values" VALUES(1,1,0,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(2,1,1,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(3,1,2,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(4,1,3,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(5,1,4,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(6,1,5,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(7,1,6,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(8,1,7,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(9,1,8,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(10,1,9,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(11,1,10,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(12,1,11,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(13,2,0,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(14,2,1,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(15,2,2,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(16,2,3,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(17,2,4,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(18,2,5,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(19,2,6,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(20,2,7,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(21,2,8,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(22,2,9,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(23,2,10,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(24,2,11,6.89684999404089782437e-01,'FINITE');
CREATE TABLE trial_params (
	param_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	param_name VARCHAR(512), 
	param_value FLOAT, 
	distribution_json TEXT, 
	PRIMARY KEY (param_id), 
	UNIQUE (trial_id, param_name), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_params" VALUES(1,1,'intensify',0.5,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(2,1,'dive',0.3,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(3,2,'intensify',0.7509,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 0.9, "log": false}}');
INSERT INTO "trial_params" VALUES(4,2,'dive',0.8979,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
CREATE TABLE trial_system_attributes (
	trial_system_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_system_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_user_attributes (
	trial_user_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_user_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_user_attributes" VALUES(1,1,'settings','{"intensify": 0.5, "dive": 0.3}');
INSERT INTO "trial_user_attributes" VALUES(2,1,'estimate','0.6896849994040898');
INSERT INTO "trial_user_attributes" VALUES(3,1,'references','{"0": 932838.6546}');
INSERT INTO "trial_user_attributes" VALUES(4,1,'failures','[]');
INSERT INTO "trial_user_attributes" VALUES(5,2,'settings','{"intensify": 0.7509, "dive": 0.8979}');
INSERT INTO "trial_user_attributes" VALUES(6,2,'estimate','0.6896849994040898');
INSERT INTO "trial_user_attributes" VALUES(7,2,'references','{"0": 932838.6546}');
INSERT INTO "trial_user_attributes" VALUES(8,2,'failures','[]');
CREATE TABLE trial_values (
	trial_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	value FLOAT, 
	value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_value_id), 
	UNIQUE (trial_id, objective), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_values" VALUES(1,1,0,6.89684999404089782437e-01,'FINITE');
INSERT INTO "trial_values" VALUES(2,2,0,6.89684999404089782437e-01,'FINITE');
CREATE TABLE trials (
	trial_id INTEGER NOT NULL, 
	number INTEGER, 
	study_id INTEGER, 
	state VARCHAR(8) NOT NULL, 
	datetime_start DATETIME, 
	datetime_complete DATETIME, 
	PRIMARY KEY (trial_id), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2026-12-20 08:06:34.285075','2026-12-20 08:06:36.141666');
INSERT INTO "trials" VALUES(2,1,1,'COMPLETE','2026-12-20 08:06:36.272546','2026-12-20 08:06:37.667371');
CREATE TABLE version_info (
	version_info_id INTEGER NOT NULL, 
	schema_version INTEGER, 
	library_version VARCHAR(256), 
	PRIMARY KEY (version_info_id), 
	CHECK (version_info_id=1)
);
INSERT INTO "version_info" VALUES(1,12,'5.1.0');
CREATE UNIQUE INDEX ix_studies_study_name ON studies (study_name);
CREATE INDEX ix_trials_study_id ON trials (study_id);
INSERT INTO runs VALUES('9d229da807ee04f16c5db01e71090a5b','','drdrp','drdrp-small/1','acs','{"local_search":true,"intensify":0.5,"ants":3,"beta":2.0,"visibility":"marginal","q0":0.9,"evaporation":0.1,"local_evaporation":0.1}',0,NULL,5,'ok',932838.6545906228,NULL,0.030595558000000023,5,0.027891567999999922,'','','{"assignment":[0,2,2,2,2,2,2,2,2,0,2,2,0,0,2]}','[[0.023461,0,989519.5648557941,null],[0.027892,1,932838.6545906228,null]]','3122cd9270afb9afd82a389678d98ae6',2285859290);
INSERT INTO runs VALUES('b9001be69506b6231bb34800905407b8','','drdrp','drdrp-small/1','lh','{"local_search":true,"intensify":0.5,"relaxation":"site","step_rule":"deflected","step_size":0.5,"step_patience":8,"deflection":0.3,"iterations":0,"steps":5}',0,NULL,5,'ok',932838.6545906228,930418.7280018532,0.015766302000000065,5,0.0008427600000000535,'','','{"assignment":[0,2,2,2,2,2,2,2,2,0,2,2,0,0,2]}','[[0.000756,0,989519.5648557941,null],[0.000843,1,932838.6545906228,null],[0.004198,1,932838.6545906228,853022.259748339],[0.004821,1,932838.6545906228,883320.1433945375],[0.004857,1,932838.6545906228,907726.0799480896],[0.004887,1,932838.6545906228,923314.8226456464],[0.004913,1,932838.6545906228,927689.5186286698],[0.015503,4,932838.6545906228,928218.4569905153],[0.015532,4,932838.6545906228,928615.92434049],[0.015565,4,932838.6545906228,930418.7280018532]]','3122cd9270afb9afd82a389678d98ae6',1515661136);
COMMIT;
